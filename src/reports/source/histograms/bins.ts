import { formatDuration, parseDuration } from '../../../text/durations.js';

/** The bins of one region or group, in ascending order. */
export interface BinInstances {
  readonly owner: string;
  readonly lowerBoundsNs: number[];
  /** The index of each bin among the metric's instances. */
  readonly instances: number[];
}

/** Groups the instances of a hist_count metric, which are named OWNER:LOWER_BOUND. */
export function histogramsIn(names: readonly string[]): BinInstances[] {
  const owners = new Map<string, [bound: number, instance: number][]>();
  names.forEach((name, instance) => {
    const colon = name.lastIndexOf(':');
    const bound = parseDuration(name.slice(colon + 1));
    if (colon < 0 || bound === undefined) return;
    const owner = name.slice(0, colon);
    if (!owners.has(owner)) owners.set(owner, []);
    owners.get(owner)!.push([Number(bound), instance]);
  });
  return Array.from(owners, ([owner, bins]) => {
    bins.sort(([first], [second]) => first - second);
    return { owner, lowerBoundsNs: bins.map(([bound]) => bound), instances: bins.map(([, instance]) => instance) };
  });
}

/** A region's instance is named DEVICE:ID. */
export function deviceOfRegion(region: string): string {
  return region.replace(/:\d+$/, '');
}

export function formatNanoseconds(nanoseconds: number): string {
  return formatDuration(BigInt(nanoseconds));
}
