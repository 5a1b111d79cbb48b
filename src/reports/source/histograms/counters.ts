import { histogramsIn } from './bins.js';
import type { Sample } from '../sample.js';
import type { Histogram } from './percentiles.js';

/** The counters of each region or group at one time. */
export type HistogramSet = ReadonlyMap<string, Histogram>;

type Owner = ReturnType<typeof histogramsIn>[number] & { readonly boundsKey: string };

const ownersByNames = new WeakMap<readonly string[], readonly Owner[]>();

function ownersIn(names: readonly string[]): readonly Owner[] {
  let owners = ownersByNames.get(names);
  if (!owners) {
    owners = histogramsIn(names).map((each) => ({ ...each, boundsKey: each.lowerBoundsNs.join() }));
    ownersByNames.set(names, owners);
  }
  return owners;
}

/** `metric` is a hist_count. A histogram without its lowest bin gives no percentiles, so it needs `keepsPartial`. */
export function histogramsOf(sample: Sample, metric = 0, keepsPartial = false): HistogramSet {
  const reading = new Map<string, Histogram>();
  const values = sample.column(metric);
  for (const { owner, lowerBoundsNs, instances, boundsKey } of ownersIn(sample.names(metric))) {
    const counts: number[] = [];
    let isWhole = true;
    for (const instance of instances) {
      counts.push(values[instance]!);
      isWhole &&= !Number.isNaN(values[instance]);
    }
    let histogram: Histogram = { boundsNs: lowerBoundsNs, boundsKey, counts };
    // An archive's indom may still list the bins of earlier bounds.
    if (!isWhole) {
      const isPresent = (_: number, bin: number): boolean => !Number.isNaN(counts[bin]);
      const boundsNs = lowerBoundsNs.filter(isPresent);
      histogram = { boundsNs, boundsKey: boundsNs.join(), counts: counts.filter(isPresent) };
    }
    if (keepsPartial ? histogram.counts.length > 0 : histogram.boundsNs[0] === 0) reading.set(owner, histogram);
  }
  return reading;
}

/** Whether two samples have the same bins and none decreased, so that the records between them can be skipped. */
export function hasNoReset(before: Sample, now: Sample, metric = 0): boolean {
  if (before.layout !== now.layout) return false;
  const [earlier, later] = [before.column(metric), now.column(metric)];
  for (let bin = 0; bin < later.length; bin++) {
    if (!(later[bin]! >= earlier[bin]!) && !(Number.isNaN(earlier[bin]) && Number.isNaN(later[bin]))) return false;
  }
  return true;
}

/** Undefined after a reset, or if the bounds changed, since a bin keeps its name when its upper bound moves. */
export function increaseOf(before: Histogram, now: Histogram): Histogram | undefined {
  if (before.boundsKey !== now.boundsKey) return undefined;
  const counts = now.counts.slice();
  for (let bin = 0; bin < counts.length; bin++) if ((counts[bin]! -= before.counts[bin]!) < 0) return undefined;
  return { boundsNs: now.boundsNs, boundsKey: now.boundsKey, counts };
}
