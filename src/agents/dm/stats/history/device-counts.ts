import { bestCover } from '../../../../devmapper/stats/cover.js';
import type { Device } from '../../../../devmapper/devices.js';
import { isMadeAgain, type Disk } from '../../../../devmapper/stats/disks.js';
import { groupsOf, type Group } from '../../../../devmapper/stats/groups.js';
import { OWN_PROGRAM_ID } from '../../../../devmapper/stats/own-regions.js';
import { Counter, COUNTERS, isSameRegion, overlap, type Region } from '../../../../devmapper/stats/regions.js';
import { RegionCounts } from './region-counts.js';
import { coversDevice, DiskstatsCorrection, type Accounting } from './request-based.js';
import { minus, plus, Series } from './series.js';

function sectorsIn(counters: BigInt64Array): bigint {
  return counters[Counter.readSectors]! + counters[Counter.writeSectors]!;
}

const UNKNOWN_DISK: Disk = { sectors: undefined, isRequestBased: false };

/** The counter history of one device's regions, and a total that counts each sector once. */
export class DeviceCounts {
  private static serials = 0;
  readonly serial: number = DeviceCounts.serials++;
  regions: readonly RegionCounts[] = [];
  groups: readonly Group[] = [];
  /** Undefined while the device has no region. */
  total: Series | undefined;
  /** The number of the last reading that the device was in. */
  readAt = 0;
  /** Whether what its new regions show may be from long before the last reading, and from under another name. */
  hasUnseenPast = false;
  disk: Disk = UNKNOWN_DISK;
  /** Only a request-based device has one. */
  correction: DiskstatsCorrection | undefined;
  private listed: readonly Region[] | undefined;
  private byRegion = new Map<Region, RegionCounts>();

  constructor(
    public device: Device,
    private readonly accountingOf: (device: Device) => Accounting,
  ) {}

  /** Call before `advance`. */
  setDisk(disk: Disk): void {
    if (disk === this.disk) return;
    const { sectors, isRequestBased, sequence } = this.disk;
    if (disk.sectors === sectors && disk.isRequestBased === isRequestBased && disk.sequence === sequence) return;
    this.disk = disk;
    this.listed = undefined;
  }

  /** Gives the counts of the last reading the device's new name. */
  rename(device: Device): void {
    const { total } = this;
    this.device = device;
    if (!total) return;
    this.total = new Series(device.name, device, total.members, total.extent);
    [this.total.base, this.total.timedBy] = [total.base, total.timedBy];
  }

  /** Returns whether the device's name, size, queue mode or regions have changed. */
  advance(
    device: Device,
    listed: readonly Region[],
    values: BigInt64Array,
    int32s: Int32Array,
    offset: number,
    reading: number,
  ): boolean {
    this.readAt = reading;
    if (listed === this.listed && device === this.device) {
      this.advanceRegions(values, int32s, offset);
      const unplaced = this.correction && this.total && this.reconcile(this.total.members);
      if (unplaced) this.total!.base = plus(this.total!.base, unplaced);
      return false;
    }
    const before = this.total?.ownValues();
    this.adopt(device, listed, reading);
    const sumsBefore = new Map(this.regions.map((counts) => [counts, counts.sum.slice(0, COUNTERS)]));
    this.advanceRegions(values, int32s, offset);
    const members = this.coverOf(listed);
    const total = members.length > 0 ? new Series(device.name, device, members, { of: 'counters' }) : undefined;
    const unplaced = this.reconcile(members);
    if (total && unplaced) total.base = unplaced;
    if (total && coversDevice(members)) total.timedBy = this.correction;
    if (total && before) {
      const increase = members.reduce((sum, counts) => minus(sum, sumsBefore.get(counts)!), total.ownValues());
      total.raiseTo(this.handOver(total, plus(before, increase)));
    }
    this.total = total;
    return true;
  }

  /** The counts of those of these regions that make the best disjoint cover. */
  coverOf(regions: readonly Region[]): RegionCounts[] {
    const trafficOf = (region: Region): bigint => {
      const { sum, increase } = this.byRegion.get(region)!;
      return sectorsIn(sum) + (increase ? sectorsIn(increase) : 0n);
    };
    return bestCover(regions, OWN_PROGRAM_ID, trafficOf, this.disk.sectors).map((region) => this.byRegion.get(region)!);
  }

  /** On a request-based device, returns the completed I/O that cannot be attributed to any one region. */
  private reconcile(cover: readonly RegionCounts[]): BigInt64Array | undefined {
    return this.correction?.reconcile(this.regions, cover, this.accountingOf(this.device));
  }

  private adopt(device: Device, listed: readonly Region[], reading: number): void {
    const { disk } = this;
    const lasting = this.regions.filter((counts) => !isMadeAgain(counts.disk, disk));
    if (lasting.length < this.regions.length) this.correction = undefined;
    const known = new Map(lasting.map((counts) => [counts.region.id, counts]));
    if (disk.isRequestBased) this.correction ??= new DiskstatsCorrection(this.accountingOf(device));
    else this.correction = undefined;
    this.regions = listed.map((region) => {
      const counts = known.get(region.id);
      if (!counts || !isSameRegion(counts.region, region)) return new RegionCounts(region, disk, reading);
      counts.region = region;
      counts.disk = disk;
      return counts;
    });
    this.byRegion = new Map(this.regions.map((counts) => [counts.region, counts]));
    this.groups = groupsOf(listed);
    this.device = device;
    this.listed = listed;
  }

  private advanceRegions(values: BigInt64Array, int32s: Int32Array, offset: number): void {
    for (let index = 0; index < this.regions.length; index++) {
      const counts = this.regions[index]!;
      counts.advance(values, int32s, offset);
      offset += counts.areas.length;
    }
  }

  // The cover changed at an unknown time since the last reading, which leaves two lower bounds for the I/O in between:
  // what the new cover counted, and what the surviving old regions counted plus the new regions that do not overlap
  // them. Neither counts a sector twice, so the larger is used.
  private handOver(total: Series, byNewCover: BigInt64Array): BigInt64Array {
    const survivors = this.total!.members.filter((counts) => this.byRegion.get(counts.region) === counts);
    const isNewAndDisjoint = ({ firstReading, region }: RegionCounts): boolean =>
      firstReading === this.readAt && !survivors.some((survivor) => overlap(survivor.region, region));
    const byOldCover = plus(this.total!.ownValues(), total.sumOver(isNewAndDisjoint));
    return sectorsIn(minus(byOldCover, byNewCover)) > 0n ? byOldCover : byNewCover;
  }
}
