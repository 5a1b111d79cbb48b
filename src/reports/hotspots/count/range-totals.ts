import type { Extent } from '../../../regions/cover.js';
import { amountOf, COUNTERS, Total, type Measure } from '../measures.js';
import { wasReset, type Interval } from '../read/instances.js';
import { overlapping, type Area, type AreaCover } from './cover.js';
import { OffsetMap, type Band, type MapSize } from './offset-map.js';

/** The total of all areas that have had exactly this extent. */
export class Range extends Total implements Extent {
  constructor(
    readonly start: number,
    readonly end: number,
    /** The name of the latest such area. */
    public name: string,
  ) {
    super();
  }
}

interface Member {
  readonly instance: number;
  readonly range: Range;
  readonly band: Band | undefined;
}

/** The totals of one device or region, until a new area partly overlaps an earlier one. */
export class RangeTotals {
  to: number;
  /** Disjoint, and by offset. */
  readonly ranges: Range[] = [];
  readonly map: OffsetMap | undefined;
  readonly leftOut = new Set<string>();
  /** The Kbytes that the areas have counted, and that wider regions have in the same intervals. */
  readonly seen = { inside: 0, wider: 0 };
  private regions: Member[][] = [];
  private wider: readonly Area[] = [];

  constructor(
    readonly name: string,
    readonly from: number,
    readonly measure: Measure,
    mapSize: MapSize | undefined,
  ) {
    this.to = from;
    this.map = mapSize && new OffsetMap(mapSize, from);
  }

  accepts({ areas }: AreaCover): boolean {
    return areas.every(({ extent }) => {
      const range = overlapping(this.ranges, extent);
      return !range || (range.start === extent.start && range.end === extent.end);
    });
  }

  /** Counts these areas from now on. */
  follow({ areas, wider, leftOut }: AreaCover): void {
    const bands = this.map?.bandsOf(areas.map(({ extent }) => extent));
    const [regions, added] = [new Map<string, Member[]>(), [] as Range[]];
    areas.forEach(({ instance, name, region, extent }, index) => {
      let range = overlapping(this.ranges, extent);
      if (range) range.name = name;
      else added.push((range = new Range(extent.start, extent.end, name)));
      if (!regions.has(region)) regions.set(region, []);
      regions.get(region)!.push({ instance, range, band: bands?.[index] });
    });
    for (const range of added) this.ranges.push(range);
    this.ranges.sort((one, other) => one.start - other.start);
    for (const region of leftOut) this.leftOut.add(region);
    [this.regions, this.wider] = [[...regions.values()], wider];
  }

  add({ before: { time: from }, now: { time: to }, increases }: Interval): void {
    const amountAt = (measure: Measure, instance: number): number =>
      amountOf(measure, increases, instance * COUNTERS.length);
    const isKnown = ({ instance }: Pick<Member, 'instance'>): boolean =>
      !wasReset(increases, instance) && amountAt(this.measure, instance) >= 0;
    // A region with any reset is skipped whole, because a reset shows only in busy areas and would favour the cold
    // ones.
    const known = this.regions.filter((members) => members.every(isKnown));
    const amounts = new Map<Band, number>();
    let inside = 0;
    for (const members of known) {
      for (const { instance, range, band } of members) {
        range.add(increases, instance * COUNTERS.length, to - from);
        const amount = amountAt(this.measure, instance);
        if (band && amount > 0) amounts.set(band, (amounts.get(band) ?? 0) + amount);
        if (this.wider.length > 0) inside += amountAt('bytes', instance);
      }
    }
    const isWhole = known.length === this.regions.length;
    this.map?.add(from, to, isWhole ? amounts : undefined);
    this.to = to;

    if (!isWhole || this.wider.some(({ instance }) => wasReset(increases, instance))) return;
    this.seen.inside += inside;
    this.seen.wider += this.wider.reduce((sum, { instance }) => sum + amountAt('bytes', instance), 0);
  }
}
