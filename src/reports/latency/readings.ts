import { histogramsIn } from '../bins.js';
import type { Sample } from '../sample.js';
import type { Histogram } from './percentiles.js';

/** The counters of each region or group at one time. */
export type Reading = ReadonlyMap<string, Histogram>;

type Owner = ReturnType<typeof histogramsIn>[number] & { readonly shape: string };

const ownersByNames = new WeakMap<readonly string[], readonly Owner[]>();

function ownersIn(names: readonly string[]): readonly Owner[] {
  let owners = ownersByNames.get(names);
  if (!owners) {
    owners = histogramsIn(names).map((each) => ({ ...each, shape: each.lowerBoundsNs.join() }));
    ownersByNames.set(names, owners);
  }
  return owners;
}

/** Of a sample whose first metric is a hist_count. */
export function readingOf(sample: Sample): Reading {
  const reading = new Map<string, Histogram>();
  for (const { owner, lowerBoundsNs, instances, shape } of ownersIn(sample.names(0))) {
    const counts = instances.map((instance) => sample.value(0, instance));
    let histogram: Histogram = { boundsNs: lowerBoundsNs, shape, counts };
    // An archive's indom may still list the bins of earlier bounds.
    if (counts.some(Number.isNaN)) {
      const isPresent = (_: number, bin: number): boolean => !Number.isNaN(counts[bin]);
      const boundsNs = lowerBoundsNs.filter(isPresent);
      histogram = { boundsNs, shape: boundsNs.join(), counts: counts.filter(isPresent) };
    }
    if (histogram.boundsNs[0] === 0) reading.set(owner, histogram);
  }
  return reading;
}

/** Undefined where a counter has gone back, or the bounds have changed: a bin keeps its name when its end moves. */
export function increaseOf(before: Histogram, now: Histogram): Histogram | undefined {
  if (before.shape !== now.shape) return undefined;
  const counts = now.counts.map((count, bin) => count - before.counts[bin]!);
  return counts.some((count) => count < 0) ? undefined : { ...now, counts };
}
