import type { Findings } from '../findings.js';
import { DAY, HOUR } from '../forecast/history.js';
import { plainPoolName } from '../../source/pool-names.js';
import { isCache } from '../verdict/thresholds.js';

const LONGEST_PAUSE = DAY;
const LONGEST_OVERLAP = HOUR / 6;
/** How far usage may move in the pause, as a share of the size. */
const LARGEST_MOVE = 0.03;

/**
 * Whether a host is an earlier one under a new name, as when pmlogger has moved to a new folder: it starts where that
 * one ends, and has each of its stores with the same size and nearly the same usage.
 */
export function isRenamedHost(earlier: Findings, later: Findings): boolean {
  const pause = later.start - earlier.end;
  if (pause < -LONGEST_OVERLAP || pause > LONGEST_PAUSE) return false;
  if (later.start <= earlier.start || later.end <= earlier.end) return false;
  const lasting = earlier.stores.filter(({ kind, latest }) => latest && kind !== 'snapshot' && !isCache(kind));
  const isContinued = lasting.map(({ kind, name, latest }) => {
    const next = later.stores.find((store) => store.kind === kind && plainPoolName(store.name) === plainPoolName(name));
    const [first] = next?.history ?? [];
    if (first?.totalBytes !== latest!.totalBytes) return false;
    return Math.abs(first.usedBytes - latest!.usedBytes) <= LARGEST_MOVE * first.totalBytes;
  });
  return isContinued.length > 0 && isContinued.every(Boolean);
}
