import type { Sampling } from '../sampling.js';
import type { Source } from '../source.js';
import { coverOf, type Cover, type Part } from './cover.js';
import { notePlaces, PLACE_METRICS, placesBefore, type Places } from './places.js';
import { increaseOf, readingOf, type Reading } from './readings.js';

export type Subject = 'device' | 'region' | 'group';

/** What a device, region or group completed in a period. It has no histograms where that is unknown. */
export interface Tally extends Cover {
  /** The microseconds that the histograms stand for. */
  readonly observed: number;
}

export interface Period {
  readonly from: number;
  readonly to: number;
  /** By name. Empty in a gap. */
  readonly tallies: ReadonlyMap<string, Tally>;
}

export interface Selection {
  readonly subject: Subject;
  readonly matches: (name: string) => boolean;
  /** Empty for a live host. */
  readonly archives: readonly string[];
}

export function metricOf(subject: Subject): string {
  return subject === 'group' ? 'dmstats.group.histogram.hist_count' : 'dmstats.histogram.hist_count';
}

function noHistograms(subject: Subject, isArchive: boolean): Error {
  const owner = subject === 'group' ? 'group' : 'region';
  if (isArchive) return new Error(`no ${owner} has a latency histogram in that part of the archive`);
  const target = subject === 'group' ? '--filemap FILE' : 'DEVICE';
  return new Error(`no ${owner} has a latency histogram: run "dmstats create --bounds 1ms,10ms,100ms ${target}"`);
}

function talliesOf(
  before: Reading,
  now: Reading,
  observed: number,
  places: Places,
  { subject, matches }: Selection,
): Map<string, Tally> {
  const parts = new Map<string, Part[]>();
  const lasting = new Set<string>();
  for (const owner of new Set([...now.keys(), ...before.keys()])) {
    const name = subject === 'device' ? owner.replace(/:\d+$/, '') : owner;
    if (!matches(name)) continue;
    const [earlier, later] = [before.get(owner), now.get(owner)];
    if (earlier && later) lasting.add(name);
    if (!parts.has(name)) parts.set(name, []);
    parts.get(name)!.push({ place: places.get(owner), increase: earlier && later && increaseOf(earlier, later) });
  }
  const tallies = new Map<string, Tally>();
  for (const name of lasting) {
    const cover = coverOf(parts.get(name)!);
    tallies.set(name, { ...cover, observed: cover.histograms.length > 0 ? observed : 0 });
  }
  return tallies;
}

/** A period from each sample to the next. */
export async function* periodsOf(source: Source, selection: Selection, sampling: Sampling): AsyncGenerator<Period> {
  const { subject, archives } = selection;
  const readsPlaces = subject === 'device' && PLACE_METRICS.every((metric) => source.has(metric));
  const places: Places = readsPlaces && source.isArchive ? await placesBefore(archives, source.start) : new Map();
  let before: { time: number; reading: Reading } | undefined;
  let hasSeenAny = false;

  for await (const samples of source.samples([metricOf(subject), ...(readsPlaces ? PLACE_METRICS : [])], sampling)) {
    for (const sample of samples) {
      const { time } = sample;
      const reading = readingOf(sample);
      const hasPlaces = readsPlaces && notePlaces(places, sample, 1);
      hasSeenAny ||= reading.size > 0;
      if (!hasSeenAny && !source.isArchive) throw noHistograms(subject, false);
      // Places that were logged apart from the bins are no gap.
      if (source.isArchive && hasPlaces && reading.size === 0) continue;
      if (before && time > before.time) {
        const tallies = talliesOf(before.reading, reading, time - before.time, places, selection);
        yield { from: before.time, to: time, tallies };
      }
      // The id of a region that is gone may come back in another place.
      if (reading.size === 0) places.clear();
      for (const owner of before?.reading.keys() ?? []) if (!reading.has(owner)) places.delete(owner);
      before = { time, reading };
    }
  }
  if (!hasSeenAny) throw noHistograms(subject, true);
}
