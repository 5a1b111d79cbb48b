import { latestValues, type LatestValues } from '../../source/latest-values.js';
import type { Source } from '../../source/source.js';
import type { Store } from '../findings.js';

/** Ordinary work, such as an lvextend, can keep a device from answering for less than this. */
export const HUNG_SECONDS = 10;
export const SILENT_SECONDS = 'dmdevice.silent_seconds';
const [CAUSE, KIND] = ['dmdevice.silent_cause', 'dmdevice.kind'];
const POOL_USAGE = 'dmthin.pool.data.used';
const STORE_OF_TARGET = new Map<string, Store['kind']>([
  ['thin-pool', 'thin-data'],
  ['cache', 'cache'],
]);

/** Which devices did not answer at the end of a source. */
export class Silence {
  private readonly values: LatestValues;

  constructor(source: Source, end: number) {
    this.values = latestValues(source, [SILENT_SECONDS, CAUSE, KIND, ...(source.isArchive ? [] : [POOL_USAGE])], end);
  }

  /** Why a live host gave an error in place of all its pools. */
  get poolError(): string | undefined {
    return this.values.error(POOL_USAGE);
  }

  seconds(name: string): number {
    return this.values.number(SILENT_SECONDS, name) ?? 0;
  }

  /** A description of the hang, for a device that has been silent too long. */
  fault(name: string): string | undefined {
    const [seconds, cause] = [this.seconds(name), this.values.text(CAUSE, name)];
    if (seconds < HUNG_SECONDS) return undefined;
    return `hung for ${Math.floor(seconds)} s${cause ? ` (${cause})` : ''}`;
  }

  /** The pools and caches that the devices' tables show, whether they answer or not. */
  stores(): Pick<Store, 'kind' | 'name'>[] {
    return this.values.instances(KIND).flatMap((name) => {
      const kind = STORE_OF_TARGET.get(this.values.text(KIND, name)!);
      return kind ? [{ kind, name }] : [];
    });
  }
}
