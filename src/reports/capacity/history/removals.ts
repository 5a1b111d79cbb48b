import { latestValues, type LatestValues } from '../../source/latest-values.js';
import type { Source } from '../../source/source.js';
import type { GoneStore, Store } from '../findings.js';
import { DAY } from '../forecast/history.js';
import { SILENT_SECONDS } from './silence.js';

/** Each of these metrics has an instance for every device, even for a hung one. */
const DEVICE_LISTS = [SILENT_SECONDS, 'dmdevice.kind', 'disk.dm.read', 'disk.dm.total'];
const REMOVAL_TIMEOUT = 7 * DAY;
/** Stores of these kinds are routinely created and removed. */
const TEMPORARY_KINDS: readonly Store['kind'][] = ['snapshot', 'cache', 'writecache'];

/** Distinguishes a store that was removed from one that has stopped answering. */
export class Removals {
  private readonly lists = new Map<number, LatestValues>();

  /** `lastAnswer` is when the agent last gave values for any store. */
  constructor(
    private readonly source: Source,
    private readonly end: number,
    private readonly lastAnswer: number,
  ) {}

  isRemoved({ kind, name, lastSeen }: GoneStore): boolean {
    const othersAnswer = this.lastAnswer > lastSeen;
    if (!this.source.isArchive || (othersAnswer && TEMPORARY_KINDS.includes(kind))) return true;
    const now = this.listsAt(this.end);
    const later = DEVICE_LISTS.filter((metric) => now.has(metric) && now.readings.get(metric)!.time > lastSeen);
    // A volume keeps its name when its cache is removed, so the name in a list proves nothing.
    if (TEMPORARY_KINDS.includes(kind) && later.includes(SILENT_SECONDS)) return true;
    if (now.instances(...later).includes(name)) return false;
    // Only a list that once had the name shows a removal, because pmlogger may record chosen instances only.
    if (
      later.length > 0 &&
      this.listsAt(lastSeen)
        .instances(...later)
        .includes(name)
    )
      return true;
    return othersAnswer && this.lastAnswer - lastSeen > REMOVAL_TIMEOUT;
  }

  private listsAt(time: number): LatestValues {
    if (!this.lists.has(time)) this.lists.set(time, latestValues(this.source, DEVICE_LISTS, time));
    return this.lists.get(time)!;
  }
}
