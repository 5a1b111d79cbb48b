import { bestCover } from '../../../devmapper/cover.js';
import type { Device } from '../../../devmapper/devices.js';
import { groupsOf, type Group } from '../../../devmapper/groups.js';
import { OWN_PROGRAM_ID } from '../../../devmapper/own-regions.js';
import { Counter, COUNTERS, isSameRegion, overlap, type Region } from '../../../devmapper/regions.js';
import { RegionCounts } from './region-counts.js';
import { minus, plus, Series } from './series.js';

function sectorsIn(counters: BigInt64Array): bigint {
  return counters[Counter.readSectors]! + counters[Counter.writeSectors]!;
}

/** All that has been seen of one device's regions, and the total that counts each of its sectors once. */
export class DeviceCounts {
  regions: readonly RegionCounts[] = [];
  groups: readonly Group[] = [];
  /** Undefined while the device has no region. */
  total: Series | undefined;
  /** The number of the last reading that the device was in. */
  readAt = 0;
  private listed: readonly Region[] | undefined;
  private byRegion = new Map<Region, RegionCounts>();

  constructor(public device: Device) {}

  /** Returns whether the device's name or regions have changed. */
  advance(
    device: Device,
    listed: readonly Region[],
    values: BigInt64Array,
    words: Int32Array,
    offset: number,
    reading: number,
  ): boolean {
    this.readAt = reading;
    if (listed === this.listed && device === this.device) {
      this.advanceRegions(values, words, offset);
      return false;
    }
    const before = this.total?.values();
    this.adopt(device, listed, reading);
    const sumsBefore = new Map(this.regions.map((counts) => [counts, counts.sum.slice(0, COUNTERS)]));
    this.advanceRegions(values, words, offset);
    const members = this.coverOf(listed);
    const total = members.length > 0 ? new Series(device.name, device, members, { of: 'counters' }) : undefined;
    if (total && before) {
      const increase = members.reduce((sum, counts) => minus(sum, sumsBefore.get(counts)!), total.values());
      total.raiseTo(this.handOver(total, plus(before, increase)));
    }
    this.total = total;
    return true;
  }

  /** The counts of those of these regions that make the best disjoint cover. */
  coverOf(regions: readonly Region[]): RegionCounts[] {
    const trafficOf = (region: Region): bigint => sectorsIn(this.byRegion.get(region)!.sum);
    return bestCover(regions, OWN_PROGRAM_ID, trafficOf).map((region) => this.byRegion.get(region)!);
  }

  private adopt(device: Device, listed: readonly Region[], reading: number): void {
    const known = new Map(this.regions.map((counts) => [counts.region.id, counts]));
    this.regions = listed.map((region) => {
      const counts = known.get(region.id);
      if (!counts || !isSameRegion(counts.region, region)) return new RegionCounts(region, reading);
      counts.region = region;
      return counts;
    });
    this.byRegion = new Map(this.regions.map((counts) => [counts.region, counts]));
    this.groups = groupsOf(listed);
    this.device = device;
    this.listed = listed;
  }

  private advanceRegions(values: BigInt64Array, words: Int32Array, offset: number): void {
    for (const counts of this.regions) {
      counts.advance(values, words, offset);
      offset += counts.areas.length;
    }
  }

  // The cover changed at some time since the last reading. The I/O in between is at least what the new cover saw, and
  // at least what the rest of the old one saw beside the new regions clear of it. Neither counts a sector twice.
  private handOver(total: Series, byNewCover: BigInt64Array): BigInt64Array {
    const survivors = this.total!.members.filter((counts) => this.byRegion.get(counts.region) === counts);
    const isClearNewcomer = ({ born, region }: RegionCounts): boolean =>
      born === this.readAt && !survivors.some((survivor) => overlap(survivor.region, region));
    const byOldCover = plus(this.total!.values(), total.sumOver(isClearNewcomer));
    return sectorsIn(minus(byOldCover, byNewCover)) > 0n ? byOldCover : byNewCover;
  }
}
