import { dm, Outcome, type NativeFault, type StatsPlan } from '../../native/dm.js';
import type { Device } from '../devices.js';
import { deviceError, faultFromOutcome, type Fault } from '../faults.js';
import { parseRegionList } from './region-list.js';
import { COUNTERS, type Region } from './regions.js';

/** A region with more values than this is not read: that is a million areas with seven bins. */
const MAX_REGION_VALUES = 20 * 2 ** 20;
const MAX_ATTEMPTS = 4;

/**
 * Takes one device's values: for each region in turn, for each area, the counters and then the bins. `regions` is the
 * same array for as long as the kernel lists the same.
 */
export type StatsVisitor = (device: Device, regions: readonly Region[], values: BigInt64Array, offset: number) => void;

interface Listing {
  readonly regionList: string;
  readonly regions: readonly Region[];
  readonly length: number;
}

/** Devices that are read together, and their last values. */
export interface Batch {
  readonly devices: readonly Device[];
  readonly listings: readonly Listing[];
  readonly plan: StatsPlan;
  readonly values: BigInt64Array;
}

const NO_REGIONS: Listing = { regionList: '', regions: [], length: 0 };

function valuesIn(region: Region): number {
  return region.areas * (COUNTERS + region.bins);
}

/** Reads the counters of all regions without changing them. One reading at a time. */
export class StatsReader {
  private readonly listings = new WeakMap<Device, Listing>();
  /** The batch of the last reading, if that read every device at the first attempt. */
  wholeBatch: Batch | undefined;
  private lastBatch: Batch | undefined;

  /** Visits each device that could be read, and returns what went wrong with the others. */
  async read(devices: readonly Device[], timeoutMs: number, visit: StatsVisitor): Promise<Fault[]> {
    this.wholeBatch = undefined;
    if (devices.length === 0) return [];
    const deadline = performance.now() + timeoutMs;
    const faults: Fault[] = [];
    if (this.lastBatch?.devices !== devices) this.lastBatch = this.plan(devices);
    let batch = this.lastBatch;
    for (let attempt = 1; ; attempt++) {
      const failures = await dm.readStats(batch.plan, batch.values, Math.max(0, deadline - performance.now()));
      const again: Device[] = [];
      for (const failure of failures) {
        const device = batch.devices[failure.index]!;
        if (failure.outcome === Outcome.regionsChanged && attempt < MAX_ATTEMPTS) {
          if (this.updateListing(device, failure.text, faults)) again.push(device);
        } else {
          const fault = faultFromOutcome(device, failure);
          if (fault) faults.push(fault);
        }
      }
      visitAllBut(batch, failures, visit);
      if (attempt === 1 && failures.length === 0) this.wholeBatch = batch;
      if (again.length === 0) return faults;
      this.lastBatch = undefined;
      batch = this.plan(again);
    }
  }

  private updateListing(device: Device, regionList: string, faults: Fault[]): boolean {
    try {
      const listed = parseRegionList(regionList, (odd) => faults.push(deviceError(device, odd)));
      const regions = listed.filter((region) => {
        if (valuesIn(region) <= MAX_REGION_VALUES) return true;
        faults.push(
          deviceError(device, new Error(`region ${region.id} is left out: ${region.areas} areas are too many`)),
        );
        return false;
      });
      const length = regions.reduce((sum, region) => sum + valuesIn(region), 0);
      this.listings.set(device, { regionList, regions, length });
      return true;
    } catch (error) {
      faults.push(deviceError(device, error));
      return false;
    }
  }

  private plan(devices: readonly Device[]): Batch {
    const listings = devices.map((device) => this.listings.get(device) ?? NO_REGIONS);
    const plan = dm.planStats(
      listings.map(({ regionList, regions }, index) => ({ device: devices[index]!, regionList, regions })),
    );
    return {
      devices,
      listings,
      plan,
      values: new BigInt64Array(listings.reduce((sum, { length }) => sum + length, 0)),
    };
  }
}

function visitAllBut(
  { devices, listings, values }: Batch,
  failures: readonly NativeFault[],
  visit: StatsVisitor,
): void {
  const failed = failures.length > 0 ? new Set(failures.map(({ index }) => index)) : undefined;
  for (let index = 0, offset = 0; index < devices.length; offset += listings[index++]!.length) {
    if (!failed?.has(index)) visit(devices[index]!, listings[index]!.regions, values, offset);
  }
}
