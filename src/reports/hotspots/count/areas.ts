import { amountOf, COUNTERS, type Measure } from '../measures.js';
import { areEqual, hasCounts, type Interval, type Reading } from '../read/instances.js';
import { chooseAreas, parentOf, type Area, type AreaCover } from './cover.js';
import type { MapSize } from './offset-map.js';
import { RangeTotals } from './range-totals.js';

export interface AreaPlan {
  /** Undefined for both devices and groups. */
  readonly subject: 'device' | 'region' | 'group' | undefined;
  readonly measure: Measure;
  readonly matches: (name: string) => boolean;
  /** Undefined where no map is drawn. */
  readonly mapSize: MapSize | undefined;
}

function areAlike(one: Reading, other: Reading): boolean {
  if (one.names !== other.names || !areEqual(one.starts, other.starts) || !areEqual(one.lengths, other.lengths))
    return false;
  for (let at = 0; at < one.names.length; at++) if (hasCounts(one, at) !== hasCounts(other, at)) return false;
  return true;
}

/** Whether the area's extent has changed under the same name. One that was unknown before does not count. */
function hasMoved({ before, now }: Interval, instance: number): boolean {
  const shift = Math.abs(now.starts[instance]! - before.starts[instance]!);
  return shift + Math.abs(now.lengths[instance]! - before.lengths[instance]!) > 0;
}

/** Adds up the increases of areas, by device or by region. */
export class AreaCounts {
  readonly allTotals: RangeTotals[] = [];
  /** The regions that had counts in an interval, but no known extent. */
  readonly withoutExtent = new Set<string>();
  private readonly latest = new Map<string, RangeTotals>();
  private active: RangeTotals[] = [];
  /** The reading that `active` was chosen from. Undefined if the areas changed in that interval. */
  private basis: Reading | undefined;

  constructor(private readonly plan: AreaPlan) {}

  /** The name under which an area is reported. */
  subjectOf(area: string): string {
    return this.plan.subject === 'region' ? parentOf(area) : parentOf(parentOf(area));
  }

  add(interval: Interval): void {
    const { before, now } = interval;
    if (!this.basis || !areAlike(this.basis, now)) {
      this.active = [...this.continuingAreas(interval)].flatMap(
        ([name, areas]) => this.totalsFor(name, chooseAreas(areas), interval) ?? [],
      );
      this.basis = areAlike(before, now) ? now : undefined;
    }
    for (const rangeTotals of this.active) rangeTotals.add(interval);
  }

  private continuingAreas(interval: Interval): Map<string, Area[]> {
    const { before, now } = interval;
    const subjects = new Map<string, Area[]>();
    let [region, areas] = ['', undefined as Area[] | undefined];
    now.names.forEach((name, instance) => {
      if (!hasCounts(before, instance) || !hasCounts(now, instance)) return;
      if (parentOf(name) !== region) {
        const subject = this.subjectOf(name);
        if (!subjects.has(subject) && this.plan.matches(subject)) subjects.set(subject, []);
        [region, areas] = [parentOf(name), subjects.get(subject)];
      }
      if (!areas) return;
      const start = now.starts[instance]!;
      const end = start + now.lengths[instance]!;
      if (Number.isNaN(end)) this.withoutExtent.add(region);
      else if (end > start && !hasMoved(interval, instance))
        areas.push({ instance, name, region, extent: { start, end } });
    });
    return subjects;
  }

  private totalsFor(name: string, areaCover: AreaCover, { before, increases }: Interval): RangeTotals | undefined {
    let rangeTotals = this.latest.get(name);
    if (areaCover.areas.length === 0) return undefined;
    if (!rangeTotals?.accepts(areaCover)) {
      if (areaCover.areas.length === 1) return undefined;
      const { measure, mapSize } = this.plan;
      // The kernel keeps no times for a region that covers only part of a request-based device.
      const lacksMeasure = areaCover.areas.some(({ instance }) =>
        Number.isNaN(amountOf(measure, increases, instance * COUNTERS.length)),
      );
      rangeTotals = new RangeTotals(name, before.time, lacksMeasure ? 'requests' : measure, mapSize);
      this.latest.set(name, rangeTotals);
      this.allTotals.push(rangeTotals);
    }
    rangeTotals.follow(areaCover);
    return rangeTotals;
  }
}
