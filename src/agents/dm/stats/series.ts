import type { Device } from '../../../devmapper/devices.js';
import { Counter, COUNTERS } from '../../../devmapper/regions.js';
import type { RegionCounts } from './region-counts.js';

const ZEROS = new BigInt64Array(COUNTERS);

/** Which of its regions' numbers an instance adds up. */
export type Extent =
  | { readonly of: 'counters' }
  | { readonly of: 'area'; readonly area: number }
  | { readonly of: 'bins'; readonly first: number; readonly count: number };

/** The running values of one instance: thirteen counters, or one count of requests in a run of bins. */
export class Series {
  /** What the instance had counted before its present regions. */
  base: BigInt64Array = ZEROS;
  readonly fields: number;
  private readonly parts: readonly BigInt64Array[];
  private readonly offset: number;
  private readonly span: number;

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
  }

  /** Writes one field of each series, without making a bigint for any. */
  static column(all: readonly Series[], field: number, into: BigUint64Array): void {
    for (let row = 0; row < all.length; row++) {
      const { base, parts, offset, span } = all[row]!;
      into[row] = base[field]!;
      for (let part = 0; part < parts.length; part++) {
        const counts = parts[part]!;
        for (let at = offset + field, end = at + span; at < end; at++) {
          into[row] = BigInt.asUintN(64, into[row]! + counts[at]!);
        }
      }
    }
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

  values(): BigInt64Array {
    return plus(this.base, this.sumOver(everyMember));
  }

  /** Goes on from these values, except where it has already counted more. */
  raiseTo(values: BigInt64Array): void {
    const shortfall = minus(values, this.values()).map((gap, field) => {
      return gap > 0n && field !== Counter.inProgress ? gap : 0n;
    });
    if (shortfall.some((gap) => gap !== 0n)) this.base = plus(this.base, shortfall);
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
