import { dm, type Query as NativeQuery, type QueryPlan } from '../native/dm.js';
import type { Device } from './devices.js';
import { faultFromOutcome, type Fault } from './faults.js';

export interface Query extends NativeQuery {
  readonly device: Device;
}

export interface Replies {
  /** For each query, or undefined where it failed. The same array for as long as the same replies all arrive. */
  readonly texts: readonly (string | undefined)[];
  readonly faults: Fault[];
}

/** The target types whose tables cannot hold a secret. The addon wipes the parameters of all others. */
const KEYLESS_TYPES = [
  'linear',
  'striped',
  'thin',
  'thin-pool',
  'cache',
  'writecache',
  'multipath',
  'mirror',
  'raid',
  'vdo',
  'snapshot',
  'snapshot-merge',
  'snapshot-origin',
];

/** Each kind of query has its own lanes, so that a blocked status does not delay a table or a message. */
const LANE_KINDS = { table: 0, regions: 1, status: 2, message: 3 } as const;

/** The lane for a query that can hang only because of `device`. A large lane may be split in up to four parts. */
export function laneOf(kind: keyof typeof LANE_KINDS, device: { minor: number }, part = 0): number {
  return device.minor * 16 + LANE_KINDS[kind] * 4 + part;
}

/** A batch of kernel queries that is prepared once and can be run many times. */
export class Queries {
  private readonly plan: QueryPlan;
  private last: { readonly joined: string; readonly texts: Replies['texts'] } | undefined;

  constructor(private readonly queries: readonly Query[]) {
    this.plan = dm.planQueries(queries, KEYLESS_TYPES);
  }

  async run(timeoutMs: number): Promise<Replies> {
    if (this.queries.length === 0) return { texts: [], faults: [] };
    const { failures, texts: joined } = await dm.runQueries(this.plan, Math.max(0, timeoutMs));
    if (!failures && joined === this.last?.joined) return { texts: this.last.texts, faults: [] };
    const texts: (string | undefined)[] = joined.split('\0', this.queries.length);
    this.last = failures ? undefined : { joined, texts };
    const faults: Fault[] = [];
    for (let at = 0; failures && at < failures.length; at += 2) {
      const index = failures[at]!;
      texts[index] = undefined;
      const fault = faultFromOutcome(this.queries[index]!.device, { outcome: failures[at + 1]!, text: '' });
      if (fault) faults.push(fault);
    }
    return { texts, faults };
  }
}
