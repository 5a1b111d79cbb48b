import type { Device } from '../../../../devmapper/devices.js';
import { Counter, COUNTERS } from '../../../../devmapper/stats/regions.js';
import type { RegionCounts } from './region-counts.js';
import type { DiskstatsCorrection } from './request-based.js';

const ZEROS = new BigInt64Array(COUNTERS);

/** Which of its regions' numbers an instance adds up. */
export type Extent =
  | { readonly of: 'counters' }
  | { readonly of: 'area'; readonly area: number }
  | { readonly of: 'bins'; readonly first: number; readonly count: number };

/** The running values of one instance: thirteen counters, or one count of requests in a run of bins. */
export class Series {
  /** On a request-based device, the source of the times of an instance that spans all of it. */
  timedBy: DiskstatsCorrection | undefined;
  readonly fields: number;
  /** Where its first field lies in each member's `sum`, or for an area in `areas`. */
  readonly offset: number;
  /** How many neighbouring numbers make up one field. */
  readonly span: number;
  private readonly parts: readonly BigInt64Array[];
  private earlier: BigInt64Array = ZEROS;
  private shifted: BigInt64Array = ZEROS;
  /** The base and the shift together. */
  private carried: BigInt64Array = ZEROS;
  /** The one array that has the instance's values as they are, if there is nothing to add up. */
  private direct: BigInt64Array | undefined;

  constructor(
    readonly name: string,
    readonly device: Device,
    /** Disjoint, and never empty. */
    readonly members: readonly RegionCounts[],
    readonly extent: Extent,
    /** The name of the group that the members make up. */
    readonly group?: string,
  ) {
    this.parts = members.map((counts) => (extent.of === 'area' ? counts.areas : counts.sum));
    this.fields = extent.of === 'bins' ? 1 : COUNTERS;
    this.span = extent.of === 'bins' ? extent.count : 1;
    this.offset =
      extent.of === 'bins' ? COUNTERS + extent.first : extent.of === 'area' ? extent.area * members[0]!.width : 0;
    this.direct = this.span === 1 && this.parts.length === 1 ? this.parts[0] : undefined;
  }

  /** What the device had counted before its present regions. */
  get base(): BigInt64Array {
    return this.earlier;
  }

  set base(values: BigInt64Array) {
    this.earlier = values;
    this.carry();
  }

  /** What makes the instance go on from where its name left off. It is negative for a device that had counted more. */
  get shift(): BigInt64Array {
    return this.shifted;
  }

  set shift(values: BigInt64Array) {
    this.shifted = values;
    this.carry();
  }

  /** Writes one field of each series, in a form that lets V8 avoid allocating bigints. */
  static column(all: readonly Series[], field: number, into: BigUint64Array): void {
    for (let row = 0, rows = all.length; row < rows; row++) {
      const series = all[row]!;
      const { direct, offset } = series;
      if (direct !== undefined) {
        into[row] = direct[offset + field]!;
        continue;
      }
      const { carried, parts, span } = series;
      into[row] = carried[field]!;
      for (let part = 0; part < parts.length; part++) {
        const counts = parts[part]!;
        for (let at = offset + field, end = at + span; at < end; at++) {
          into[row] = BigInt.asUintN(64, into[row]! + counts[at]!);
        }
      }
    }
  }

  /** The total read or write time, or undefined where the kernel's value is wrong and cannot be corrected. */
  time(field: number): bigint | undefined {
    if (this.members[0]!.disk.isRequestBased && !this.timedBy?.isAccounted) return undefined;
    const direct = this.direct?.[this.offset + field];
    if (direct !== undefined && direct >= 0n) return direct;
    let sum = this.carried[field]!;
    for (let part = 0; part < this.parts.length; part++) sum += this.parts[part]![this.offset + field]!;
    return BigInt.asUintN(64, sum);
  }

  /** The sum over some of the members, without the base. */
  sumOver(isCounted: (member: RegionCounts) => boolean): BigInt64Array {
    const sums = new BigInt64Array(this.fields);
    this.parts.forEach((part, index) => {
      if (!isCounted(this.members[index]!)) return;
      for (let field = 0; field < this.fields; field++) {
        for (let step = 0; step < this.span; step++) sums[field]! += part[this.offset + field + step]!;
      }
    });
    return sums;
  }

  /** The values without the shift. */
  ownValues(): BigInt64Array {
    return plus(this.base, this.sumOver(everyMember));
  }

  values(): BigInt64Array {
    return plus(this.carried, this.sumOver(everyMember));
  }

  /** Makes the counters go on from these values. */
  shiftTo(values: BigInt64Array): void {
    this.shift = minus(values, this.ownValues()).map((gap, field) => (field === Counter.inProgress ? 0n : gap));
  }

  /** Raises each of its own counters to at least these values, so that it never decreases. */
  raiseTo(values: BigInt64Array): void {
    const shortfall = minus(values, this.ownValues()).map((gap, field) => {
      return gap > 0n && field !== Counter.inProgress ? gap : 0n;
    });
    if (shortfall.some((gap) => gap !== 0n)) this.base = plus(this.base, shortfall);
  }

  private carry(): void {
    if (this.earlier === ZEROS && this.shifted === ZEROS) return;
    this.carried = this.earlier === ZEROS ? this.shifted : plus(this.earlier, this.shifted);
    this.direct = undefined;
  }
}

function everyMember(): boolean {
  return true;
}

export function plus(first: BigInt64Array, second: BigInt64Array): BigInt64Array {
  return second.map((value, field) => first[field]! + value);
}

export function minus(first: BigInt64Array, second: BigInt64Array): BigInt64Array {
  return second.map((value, field) => first[field]! - value);
}
