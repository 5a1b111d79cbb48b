import { SECOND } from '../clock.js';
import type { Sample } from '../sample.js';
import type { Source } from '../source.js';
import type { GoneStore, Store } from './findings.js';
import { forecastOf, recentHistory } from './forecast.js';
import { DAY, History } from './history.js';
import type { Reading, Readings, StoreFamily, StoreKind } from './store-kinds.js';
import { isCache, levelOf, type Thresholds } from './thresholds.js';

const CHART_SLOTS = 240;
const SHORTEST_GRACE = 600 * SECOND;

/** One metric, and how often it is logged. */
class Column {
  private time = NaN;
  private intervals = [Infinity, Infinity];

  constructor(
    readonly metric: string,
    readonly place: number,
    readonly isLevel: boolean,
  ) {}

  seenAt(time: number): void {
    if (time > this.time) this.intervals = [this.intervals[1]!, time - this.time];
    this.time = time;
  }

  /** How long a value stays good. The shorter of two intervals, because one may be a gap. */
  get grace(): number {
    const interval = Math.min(...this.intervals);
    return interval === Infinity ? DAY : Math.max(SHORTEST_GRACE, 3 * interval);
  }
}

interface Instance extends Readings {
  lastSeen: number | undefined;
  readonly tracks: readonly { readonly kind: StoreKind; readonly whole: History; readonly recent: History }[];
}

/** Follows the stores of one family through samples of `metrics`, each of which may hold only some of them. */
export class StoreSurvey {
  private readonly columns: readonly Column[];
  private readonly offered: ReadonlySet<string>;
  private readonly instances = new Map<string, Instance | undefined>();

  constructor(
    private readonly family: StoreFamily,
    metrics: readonly string[],
    private readonly matches: (name: string) => boolean,
    private readonly source: Source,
  ) {
    const { prefix, levels, sizes } = family;
    this.columns = [...levels, ...sizes]
      .map((metric) => new Column(metric, metrics.indexOf(`${prefix}.${metric}`), levels.includes(metric)))
      .filter(({ place }) => place >= 0);
    this.offered = new Set(this.columns.map(({ metric }) => metric));
  }

  /** Takes nothing else from the sample, which need hold nothing else. */
  addSizes(sample: Sample): void {
    const sizes = this.columns.filter(({ isLevel }) => !isLevel);
    this.read(sample, sizes);
  }

  add(sample: Sample): void {
    const held = this.columns.filter(({ place }) => !this.source.isArchive || sample.hasValues(place));
    for (const column of held) column.seenAt(sample.time);
    this.read(sample, held);
  }

  /** `end` is the time of the source's last values. */
  finish(end: number, thresholds: Thresholds): { stores: Store[]; gone: GoneStore[] } {
    const [stores, gone]: [Store[], GoneStore[]] = [[], []];
    const levels = this.columns.filter(({ isLevel }) => isLevel);
    for (const instance of this.instances.values()) {
      if (instance?.lastSeen === undefined) continue;
      const { name, last, lastSeen, tracks } = instance;
      const promises = tracks.map(({ kind }) => kind.promised?.(instance));
      for (const { metric, grace } of levels) if (end - (last.get(metric)?.time ?? end) > grace) last.delete(metric);
      const isGone = levels.every(({ metric }) => !last.has(metric));
      tracks.forEach(({ kind: { kind, fault: faultOf }, whole, recent }, index) => {
        const { latest } = whole;
        if (isGone) return void (latest && gone.push({ kind, name, lastSeen }));
        // The stock agent has no number for a pool's health.
        const isFull = latest && !isCache(kind) && latest.usedBytes >= latest.totalBytes;
        const fault = faultOf(instance) ?? (isFull ? 'full' : undefined);
        if (!latest && !fault) return;
        const store = {
          kind,
          name,
          latest,
          fault,
          promisedBytes: promises[index],
          forecast: forecastOf(recent.points()),
        };
        stores.push({ ...store, level: levelOf(store, thresholds), history: whole.points() });
      });
    }
    return { stores, gone };
  }

  private read(sample: Sample, columns: readonly Column[]): void {
    if (columns.length === 0) return;
    const { time } = sample;
    sample.names(columns[0]!.place).forEach((name, index) => {
      if (columns.every(({ place }) => Number.isNaN(sample.value(place, index)))) return;
      const instance = this.instanceOf(name);
      if (!instance) return;
      for (const { metric, place, isLevel } of columns) {
        const value = sample.value(place, index);
        if (!Number.isNaN(value)) {
          instance.last.set(metric, { time, value });
          if (isLevel) instance.lastSeen = time;
        } else if (isLevel) instance.last.delete(metric);
      }
      for (const { kind, whole, recent } of instance.tracks) {
        const point = kind.usage(instance);
        if (!point) continue;
        whole.add(point);
        recent.add(point);
      }
    });
  }

  /** Undefined for a name that is not wanted. */
  private instanceOf(name: string): Instance | undefined {
    if (!this.instances.has(name)) this.instances.set(name, this.matches(name) ? this.newInstance(name) : undefined);
    return this.instances.get(name);
  }

  private newInstance(name: string): Instance {
    const { offered, family, source } = this;
    const last = new Map<string, Reading>();
    return {
      name,
      offered,
      last,
      lastSeen: undefined,
      tracks: family.kinds.map((kind) => ({ kind, whole: new History(CHART_SLOTS), recent: recentHistory() })),
      hasLabel: (metric, label) => source.hasLabel(`${family.prefix}.${metric}`, label, last.get(metric)!.time),
    };
  }
}
