import { dm, type NumberSource } from '../../native/dm.js';
import type { Batch } from './reader.js';

/**
 * Lets the addon read a batch again by itself, for as long as nothing happens but I/O. It ends for good at a device
 * event, a changed region, a counter that decreases, an error or a slow answer.
 */
export class StatsFollower {
  readonly source: NumberSource;

  /** The batch's values must be a whole reading, and its devices current at `epoch`. */
  constructor(
    readonly batch: Batch,
    readonly epoch: number,
  ) {
    this.source = dm.followStats(batch.plan, epoch, batch.values);
  }

  /** Stops it until `resume`. Returns whether it had a newer reading, which is now in the batch's values. */
  pause(): boolean {
    return dm.pauseFollower(this.source, this.batch.values);
  }

  /** Goes on from the batch's values. Returns false if it has ended. */
  resume(): boolean {
    return dm.resumeFollower(this.source, this.batch.values);
  }
}
