import { bestDisjoint } from '../../regions/cover.js';
import type { Region } from './regions.js';

interface Score {
  readonly sectors: bigint;
  readonly preferredSectors: bigint;
  readonly count: number;
  readonly traffic: bigint;
  readonly idSum: number;
}

const NOTHING: Score = { sectors: 0n, preferredSectors: 0n, count: 0, traffic: 0n, idSum: 0 };

function isBetter(first: Score, second: Score): boolean {
  if (first.sectors !== second.sectors) return first.sectors > second.sectors;
  if (first.preferredSectors !== second.preferredSectors) return first.preferredSectors > second.preferredSectors;
  // Fewer regions split fewer requests in two.
  if (first.count !== second.count) return first.count < second.count;
  return first.traffic !== second.traffic ? first.traffic > second.traffic : first.idSum < second.idSum;
}

/** How many of these sectors a device has. A region may be longer than its device, or lie past its end. */
export function existingSectors(start: bigint, length: bigint, deviceSectors: bigint): bigint {
  if (start >= deviceSectors) return 0n;
  return start + length < deviceSectors ? length : deviceSectors - start;
}

/**
 * The disjoint regions that cover the most of a device's sectors, in their order on it. Ties go to `preferredProgram`,
 * then to fewer regions, then to those that have counted the most. Where none is on the device, their lengths decide.
 */
export function bestCover(
  regions: readonly Region[],
  preferredProgram?: string,
  trafficOf: (region: Region) => bigint = () => 0n,
  deviceSectors = 0n,
): readonly Region[] {
  if (regions.length <= 1) return regions;
  const isAnyOnDevice = regions.some(({ start }) => start < deviceSectors);
  const parts = regions.map((region) => ({
    region,
    extent: { start: region.start, end: region.start + region.length },
  }));
  const add = (score: Score, { region }: { readonly region: Region }): Score => {
    const sectors = isAnyOnDevice ? existingSectors(region.start, region.length, deviceSectors) : region.length;
    return {
      sectors: score.sectors + sectors,
      preferredSectors: score.preferredSectors + (region.programId === preferredProgram ? sectors : 0n),
      count: score.count + 1,
      traffic: score.traffic + trafficOf(region),
      idSum: score.idSum + region.id,
    };
  };
  return bestDisjoint(parts, { empty: NOTHING, add, isBetter }).map(({ region }) => region);
}

/** The share, from 0 to 1, of a device's sectors that lie in these disjoint regions. */
export function coveredShare(cover: readonly Region[], deviceSectors: bigint): number {
  const covered = cover.reduce((sum, { start, length }) => sum + existingSectors(start, length, deviceSectors), 0n);
  return Number(covered) / Number(deviceSectors);
}
