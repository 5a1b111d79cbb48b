import type { Sample } from '../../source/sample.js';
import type { Source } from '../../source/source.js';
import type { Store, UsagePoint } from '../findings.js';
import { forecastOf, recentHistory } from '../forecast/forecast.js';
import { History } from '../forecast/history.js';
import { LoggingInterval } from './logging-interval.js';
import { distance } from './renames.js';
import type { Reading, Readings, StoreFamily, StoreKind } from './store-kinds.js';
import { isCache } from '../verdict/thresholds.js';

const CHART_SLOTS = 240;

interface Column {
  readonly metric: string;
  readonly position: number;
  readonly isLevel: boolean;
  readonly logging: LoggingInterval;
}

/**
 * A store before its level is assigned. An unread one exists but has given no usage. A stopped one had values once, and
 * has since hung or been removed.
 */
export interface SurveyedStore extends Omit<Store, 'level'> {
  readonly state: 'read' | 'unread' | 'stopped';
  readonly lastSeen: number | undefined;
}

interface Instance extends Readings {
  name: string;
  readonly formerNames: Set<string>;
  /** The time of the last sample with any of its values, a size included. */
  lastListed: number;
  lastSeen: number | undefined;
  /** The usage of the family's first kind of store, such as a pool's data. */
  latest: UsagePoint | undefined;
  previous: UsagePoint | undefined;
  readonly tracks: readonly { readonly kind: StoreKind; readonly whole: History; readonly recent: History }[];
}

/** Follows the stores of one family through samples of `metrics`, each of which may hold only some of them. */
export class StoreSurvey {
  /** The names of all stores that had values, before filtering. */
  readonly names = new Set<string>();
  private readonly columns: readonly Column[];
  private readonly available: ReadonlySet<string>;
  private readonly instances = new Map<string, Instance>();
  private lastLevels = NaN;

  constructor(
    private readonly family: StoreFamily,
    metrics: readonly string[],
    private readonly matches: (name: string) => boolean,
    private readonly source: Source,
  ) {
    const { prefix, levels, sizes } = family;
    this.columns = [...levels, ...sizes]
      .map((metric) => {
        const position = metrics.indexOf(`${prefix}.${metric}`);
        return { metric, position, isLevel: levels.includes(metric), logging: new LoggingInterval() };
      })
      .filter(({ position }) => position >= 0);
    this.available = new Set(this.columns.map(({ metric }) => metric));
  }

  /** When any store of the family last had values. NaN if none ever did. */
  get lastSeen(): number {
    return this.lastLevels;
  }

  /** Takes the sizes that were logged before the window began. */
  addSizes(sample: Sample): void {
    const sizes = this.columns.filter(({ isLevel }) => !isLevel);
    this.read(sample, sizes);
    this.names.clear();
  }

  add(sample: Sample): void {
    const held = this.columns.filter(({ position }) => !this.source.isArchive || sample.hasValues(position));
    for (const { logging } of held) logging.seenAt(sample.time);
    this.read(sample, held);
  }

  addGap(): void {
    for (const { logging } of this.columns) logging.addGap();
  }

  /** `end` is the time of the source's last record. */
  finish(end: number): SurveyedStore[] {
    return [...this.instances.values()]
      .filter(({ name, formerNames }) => [name, ...formerNames].some(this.matches))
      .flatMap((instance) => this.storesOf(instance, end));
  }

  private storesOf(instance: Instance, end: number): SurveyedStore[] {
    const { name, last, lastSeen, tracks } = instance;
    const { isArchive } = this.source;
    const levels = this.columns.filter(({ isLevel }) => isLevel);
    const promises = tracks.map(({ kind }) => kind.promised?.(instance));
    const known = levels.filter(({ metric }) => last.has(metric));
    const stale = known.filter(({ metric, logging }) => end - last.get(metric)!.time > logging.grace);
    // If all values are stale they are kept, so that a silent store still shows its last failure.
    const isAllStale = stale.length === known.length;
    if (!isAllStale) for (const { metric } of stale) last.delete(metric);
    // A pool's table may still give a promised size when its status gives nothing.
    const grace = Math.max(...known.filter((column) => !stale.includes(column)).map(({ logging }) => logging.grace));
    const isUsageOld = end - (instance.latest?.time ?? end) > grace && !tracks[0]!.kind.usage(instance);
    const hasStopped = isAllStale || (isUsageOld && !tracks[0]!.kind.fault(instance));
    const isUnread = !isArchive && instance.lastListed === end && this.family.isUnread?.(instance) === true;
    const state = isUnread ? 'unread' : hasStopped ? 'stopped' : 'read';
    return tracks.map(({ kind: { kind, fault: faultOf }, whole, recent }, index): SurveyedStore => {
      const { latest } = whole;
      // The stock agent has no numeric health metric, so a full store is recognised by its usage.
      const isFull = latest && !isCache(kind) && latest.usedBytes >= latest.totalBytes;
      return {
        kind,
        name,
        latest,
        fault: faultOf(instance) ?? (isFull ? 'full' : undefined),
        promisedBytes: promises[index],
        forecast: forecastOf(recent.points()),
        history: whole.points(),
        state,
        lastSeen: hasStopped ? (instance.latest?.time ?? lastSeen) : lastSeen,
      };
    });
  }

  private read(sample: Sample, columns: readonly Column[]): void {
    if (columns.length === 0) return;
    const { time } = sample;
    if (this.family.isLongLived) this.followRenames(sample, columns);
    sample.names(columns[0]!.position).forEach((name, index) => {
      if (columns.every(({ position }) => Number.isNaN(sample.value(position, index)))) return;
      const instance = this.instanceOf(name);
      if (!instance) return;
      if (instance.lastSeen === undefined) this.names.add(name);
      instance.lastListed = time;
      for (const { metric, position, isLevel } of columns) {
        const value = sample.value(position, index);
        if (!Number.isNaN(value)) {
          instance.last.set(metric, { time, value });
          if (isLevel) this.lastLevels = instance.lastSeen = time;
        } else if (isLevel) instance.last.delete(metric);
      }
      for (const track of instance.tracks) {
        const point = track.kind.usage(instance);
        if (!point) continue;
        track.whole.add(point);
        track.recent.add(point);
        if (track !== instance.tracks[0]) continue;
        if (point.time !== instance.latest?.time) instance.previous = instance.latest;
        instance.latest = point;
      }
    });
  }

  /** Moves the history of each vanished store to the new name that matches it best, if any does. */
  private followRenames(sample: Sample, columns: readonly Column[]): void {
    const { position: first } = columns[0]!;
    const hasLevels = (index: number): boolean =>
      columns.some(({ position, isLevel }) => isLevel && !Number.isNaN(sample.value(position, index)));
    const arrivals = sample.names(first).filter((name, index) => !this.instances.get(name)?.latest && hasLevels(index));
    if (arrivals.length === 0) return;
    const vanished = [...this.instances.values()].filter(({ name, lastSeen }) => {
      return lastSeen !== undefined && !hasLevels(sample.layout.indexOf(first, name));
    });
    const pairs = vanished.flatMap((old) =>
      arrivals.map((name) => {
        // Sizes that were logged once may have come before the first usage, or only under the old name.
        const last = new Map([...old.last, ...(this.instances.get(name)?.last ?? [])]);
        for (const { metric, position } of columns) {
          const value = sample.value(position, sample.layout.indexOf(first, name));
          if (!Number.isNaN(value)) last.set(metric, { time: sample.time, value });
        }
        const usage = old.latest && this.family.kinds[0]!.usage({ ...old, last });
        return { old, name, last, distance: distance(old, name, usage?.time === sample.time ? usage : undefined) };
      }),
    );
    const taken = new Set<Instance | string>();
    const likely = pairs.filter((pair) => pair.distance < Infinity).sort((one, other) => one.distance - other.distance);
    for (const { old, name, last } of likely) {
      if (taken.has(old) || taken.has(name)) continue;
      taken.add(old).add(name);
      for (const [metric, reading] of last) old.last.set(metric, reading);
      this.instances.delete(old.name);
      old.formerNames.add(old.name);
      this.names.add(name);
      this.instances.set(name, Object.assign(old, { name }));
    }
  }

  /** Undefined for a name that is filtered out, unless a rename could still make it match. */
  private instanceOf(name: string): Instance | undefined {
    const known = this.instances.get(name);
    if (known) return known;
    this.names.add(name);
    if (this.family.isLongLived || this.matches(name)) this.instances.set(name, this.newInstance(name));
    return this.instances.get(name);
  }

  private newInstance(name: string): Instance {
    const { available, family, source } = this;
    const last = new Map<string, Reading>();
    return {
      name,
      formerNames: new Set(),
      lastListed: NaN,
      available,
      last,
      lastSeen: undefined,
      previous: undefined,
      latest: undefined,
      tracks: family.kinds.map((kind) => ({ kind, whole: new History(CHART_SLOTS), recent: recentHistory() })),
      hasLabel: (metric, label) => source.hasLabel(`${family.prefix}.${metric}`, label, last.get(metric)!.time),
    };
  }
}
