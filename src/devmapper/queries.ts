import { dm, Outcome, type Query as NativeQuery, type QueryPlan } from '../native/dm.js';
import type { Device } from './devices.js';
import { faultOn, type Fault } from './faults.js';

export interface Query extends NativeQuery {
  readonly device: Device;
}

export interface Replies {
  /** For each query, or undefined where it failed. */
  readonly texts: readonly (string | undefined)[];
  readonly faults: Fault[];
}

/** What can make a query hang. Each has lanes of its own, so that a hang in one holds up no other. */
const HAZARDS = { table: 0, regions: 1, status: 2, message: 3 } as const;

/** The lane for a query that can hang only because of `device`. A large lane may be split in up to four parts. */
export function laneOf(hazard: keyof typeof HAZARDS, device: { minor: number }, part = 0): number {
  return device.minor * 16 + HAZARDS[hazard] * 4 + part;
}

/** Questions to the kernel that are prepared once, and can be asked many times. */
export class Queries {
  private readonly plan: QueryPlan;

  constructor(private readonly queries: readonly Query[]) {
    this.plan = dm.planQueries(queries);
  }

  async run(timeoutMs: number): Promise<Replies> {
    if (this.queries.length === 0) return { texts: [], faults: [] };
    const { outcomes, texts: joined } = await dm.runQueries(this.plan, Math.max(0, timeoutMs));
    const texts: (string | undefined)[] = joined.split('\0', outcomes.length);
    const faults: Fault[] = [];
    for (let index = 0; index < outcomes.length; index++) {
      if (outcomes[index] === Outcome.done) continue;
      texts[index] = undefined;
      const fault = faultOn(this.queries[index]!.device, { outcome: outcomes[index]!, text: '' });
      if (fault) faults.push(fault);
    }
    return { texts, faults };
  }
}
