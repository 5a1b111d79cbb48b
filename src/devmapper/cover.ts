import type { Region } from './regions.js';

interface Choice {
  readonly sectors: bigint;
  readonly preferredSectors: bigint;
  readonly count: number;
  readonly traffic: bigint;
  readonly idSum: number;
  readonly last?: { readonly region: Region; readonly before: Choice };
}

const NOTHING: Choice = { sectors: 0n, preferredSectors: 0n, count: 0, traffic: 0n, idSum: 0 };

function isBetter(first: Choice, second: Choice): boolean {
  if (first.sectors !== second.sectors) return first.sectors > second.sectors;
  if (first.preferredSectors !== second.preferredSectors) return first.preferredSectors > second.preferredSectors;
  // Fewer regions split fewer requests in two.
  if (first.count !== second.count) return first.count < second.count;
  return first.traffic !== second.traffic ? first.traffic > second.traffic : first.idSum < second.idSum;
}

function endOf(region: Region): bigint {
  return region.start + region.length;
}

function countEndingBy(sorted: readonly Region[], sector: bigint): number {
  let [low, high] = [0, sorted.length];
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (endOf(sorted[middle]!) <= sector) low = middle + 1;
    else high = middle;
  }
  return low;
}

/**
 * The disjoint regions that cover the most sectors, in their order on the device. Ties go to `preferredProgram`, then
 * to fewer regions, then to those that have counted the most.
 */
export function bestCover(
  regions: readonly Region[],
  preferredProgram?: string,
  trafficOf: (region: Region) => bigint = () => 0n,
): readonly Region[] {
  if (regions.length <= 1) return regions;
  const sorted = regions.toSorted((first, second) => Number(endOf(first) - endOf(second)));
  const best = [NOTHING];
  for (const region of sorted) {
    const before = best[countEndingBy(sorted, region.start)]!;
    const taken: Choice = {
      sectors: before.sectors + region.length,
      preferredSectors: before.preferredSectors + (region.programId === preferredProgram ? region.length : 0n),
      count: before.count + 1,
      traffic: before.traffic + trafficOf(region),
      idSum: before.idSum + region.id,
      last: { region, before },
    };
    best.push(isBetter(taken, best.at(-1)!) ? taken : best.at(-1)!);
  }
  const cover: Region[] = [];
  for (let step = best.at(-1)!.last; step; step = step.before.last) cover.push(step.region);
  return cover.reverse();
}

/** The share, from 0 to 1, of a device's sectors that lie in these disjoint regions. */
export function coveredShare(cover: readonly Region[], deviceSectors: bigint): number {
  const clip = (sector: bigint): bigint => (sector < deviceSectors ? sector : deviceSectors);
  const covered = cover.reduce((sum, region) => sum + clip(endOf(region)) - clip(region.start), 0n);
  return Number(covered) / Number(deviceSectors);
}
