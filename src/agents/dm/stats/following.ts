import { StatsFollower } from '../../../devmapper/stats/follower.js';
import type { Batch } from '../../../devmapper/stats/reader.js';
import type { CounterHistory } from './history/counter-history.js';

// A follower reads on one thread. Above these, several threads are likely to save more than the event loop costs.
const MAX_DEVICES = 250;
const MAX_VALUES = 5000;

/** Hands the reading of the counters to the addon while nothing happens but I/O, and takes it back. */
export class Following {
  private follower: StatsFollower | undefined;
  private isPaused = false;

  constructor(private readonly history: CounterHistory) {}

  /** The follower, unless a reading of our own is in progress. The history is as of its batch's values. */
  get running(): StatsFollower | undefined {
    return this.isPaused ? undefined : this.follower;
  }

  /** Call before each reading. What the addon has served enters the history first, so that no counter goes back. */
  pause(): void {
    this.isPaused = true;
    if (this.follower?.pause()) this.history.catchUp(this.follower.batch.values);
  }

  /** Call after a reading of all devices, with the event epoch at which all that it used was current. */
  resume(batch: Batch | undefined, epoch: number): void {
    const { follower } = this;
    this.isPaused = false;
    if (!batch || !this.canFollow(batch)) this.follower = undefined;
    else if (follower?.batch !== batch || follower.epoch !== epoch || !follower.resume()) {
      this.follower = new StatsFollower(batch, epoch);
    }
  }

  end(): void {
    this.pause();
    this.follower = undefined;
  }

  private canFollow({ devices, values }: Batch): boolean {
    return this.history.isSteady && devices.length <= MAX_DEVICES && values.length > 0 && values.length <= MAX_VALUES;
  }
}
