import { setTimeout as sleep } from 'node:timers/promises';
import { SECOND } from '../../output/clock.js';
import { DoubleCounts } from '../../source/corrections/double-counts.js';
import type { Sampling } from '../../source/sampling.js';
import type { Source } from '../../source/source.js';
import { DEVICE_METRICS, DeviceSurvey } from './load/devices.js';
import type { Findings } from '../findings.js';
import { HeatmapCollector } from './load/heatmaps.js';
import { whyNoStores } from '../verdict/no-stores.js';
import { LoggingInterval } from './logging-interval.js';
import { Removals } from './removals.js';
import { HUNG_SECONDS, Silence, SILENT_SECONDS } from './silence.js';
import { STORE_FAMILIES } from './store-kinds.js';
import { StoreSurvey, type SurveyedStore } from './stores.js';
import { GROUP_FREE, Environment } from './environment.js';
import type { Thresholds } from '../verdict/thresholds.js';
import { isUndecided, assignLevels, withUnseen } from '../verdict/levels.js';

const SIZES = STORE_FAMILIES.flatMap(({ prefix, sizes }) => sizes.map((metric) => `${prefix}.${metric}`));
const LEVELS = STORE_FAMILIES.flatMap(({ prefix, levels }) => levels.map((metric) => `${prefix}.${metric}`));
const HISTOGRAMS = ['dmstats.histogram.hist_count', 'dmstats.group.histogram.hist_count'];
const RETRY_MS = 500;

export interface Plan {
  readonly sampling: Sampling;
  readonly pattern: string | undefined;
  readonly matches: (name: string) => boolean;
  readonly thresholds: Thresholds;
  readonly wantsHeatmaps: boolean;
  readonly showsHostZone: boolean;
  /** Whether the window may start after an archive's first record. */
  readonly startsLate: boolean;
}

/** The findings of one host, and the times needed to compare it with other hosts. */
export interface Survey extends Findings {
  readonly notes: readonly string[];
  /** Files that could not be read, each with its cause. */
  readonly problems: readonly string[];
  readonly whyNoStores: string | undefined;
  /** The time of an archive's last record, and of its last within the window. */
  readonly lastRecord: number;
  readonly windowEnd: number;
  /** How long the host may go without a record. */
  readonly grace: number;
}

/** An archive is read record by record whatever the step, so that its last record is not skipped. */
function readingOf(source: Source, { step, count = Infinity }: Sampling): [sampling: Sampling, last: number] {
  if (!source.isArchive) return [{ step, count }, Infinity];
  return step === 0 ? [{ step, count }, Infinity] : [{ step: 0 }, source.start + (count - 1) * step];
}

/** Reads one source from its start to its finish. */
export async function survey(source: Source, plan: Plan): Promise<Survey> {
  const { matches, thresholds } = plan;
  const [sampling, last] = readingOf(source, plan.sampling);
  const wanted = [...SIZES, ...LEVELS, ...DEVICE_METRICS, ...(plan.wantsHeatmaps ? HISTOGRAMS : [])];
  // These are still recorded while a pool hangs, and so show how far the archive goes.
  const others = source.isArchive ? [SILENT_SECONDS, GROUP_FREE] : [];
  const metrics = [...wanted, ...others].filter((metric) => source.has(metric));
  if (metrics.length === 0) {
    source.require(
      ['dmthin.pool.data.used', 'disk.dev.read', ...wanted.slice(2)],
      "the report needs the dm agent or PCP's linux agent, and an archive must have recorded them",
    );
  }
  const families = STORE_FAMILIES.map((family) => new StoreSurvey(family, metrics, matches, source));
  const arrays = new DoubleCounts(source, metrics);
  const devices = new DeviceSurvey(metrics, matches, source.isArchive ? plan.sampling.step : plan.sampling.step / 2);
  const collectors = metrics.flatMap((name, position) =>
    HISTOGRAMS.includes(name) ? new HeatmapCollector(position) : [],
  );

  // A size may have been logged once, before the window.
  const sizes = metrics.filter((metric) => SIZES.includes(metric));
  const earlier = plan.startsLate && sizes.length > 0 ? source.sampleAt(sizes, source.start) : undefined;
  if (earlier) for (const family of families) family.addSizes(earlier);

  let start: number | undefined;
  let end = source.start;
  let taken = 0;
  const logging = new LoggingInterval();
  reading: for await (const samples of source.samples(metrics, sampling)) {
    for (const sample of samples) {
      if (sample.time > last) break reading;
      taken++;
      arrays.correct(sample);
      for (const collector of collectors) collector.add(sample);
      if (!metrics.some((_, position) => sample.hasValues(position))) {
        for (const each of [devices, logging, ...families]) each.addGap();
        continue;
      }
      start ??= sample.time;
      end = sample.time;
      logging.seenAt(end);
      devices.add(sample);
      for (const family of families) family.add(sample);
    }
  }
  // Other metrics may go on long after the agent has fallen silent.
  const lastRecord = source.bounds[1] ?? end;
  const isCutShort = !source.isArchive || taken === sampling.count;
  const windowEnd = isCutShort ? end : Math.max(end, Math.min(lastRecord, source.finish, last));

  const evaluate = (): [SurveyedStore[], Silence] => {
    const now = Math.max(end, windowEnd);
    const silence = new Silence(source, now);
    const isWanted = (name: string): boolean => matches(name) && (!source.isArchive || silence.seconds(name) > 0);
    return [
      withUnseen(
        families.flatMap((family) => family.finish(now)),
        silence,
        isWanted,
      ),
      silence,
    ];
  };
  let [surveyed, silence] = evaluate();
  // A silent pool soon either answers or counts as hung, so a live host is asked until then.
  const deadline = performance.now() + (HUNG_SECONDS + 1) * 1000;
  while (!source.isArchive && performance.now() < deadline && surveyed.some((store) => isUndecided(store, silence))) {
    await sleep(RETRY_MS);
    for await (const samples of source.samples(metrics, { step: SECOND, count: 1 })) {
      end = samples[0]!.time;
      for (const family of families) family.add(samples[0]!);
    }
    [surveyed, silence] = evaluate();
  }

  const environment = await Environment.of(source, end);
  const lastAnswer = Math.max(...families.map(({ lastSeen }) => lastSeen || -Infinity));
  const removals = new Removals(source, windowEnd, lastAnswer);
  const { stores, gone } = assignLevels(surveyed, silence, removals, environment, thresholds);
  const names = families.flatMap((family) => [...family.names]);
  const why = stores.length > 0 ? undefined : whyNoStores(source, { names, gone, pattern: plan.pattern });
  return {
    host: source.hostname,
    zone: plan.showsHostZone ? source.zone : undefined,
    start: start ?? end,
    end,
    lastRecord,
    windowEnd,
    grace: logging.grace,
    stores,
    gone,
    notes: [],
    problems: source.problems,
    whyNoStores: why,
    groups: environment.isKnown ? environment.groups().filter(({ name }) => matches(name)) : undefined,
    groupError: environment.groupError,
    poolError: silence.poolError,
    devices: devices.finish().map((device) => ({ ...device, mountPoints: environment.mountsOf(device.name) })),
    heatmaps: new Map(collectors.flatMap((collector) => [...collector.finish()]).filter(([name]) => matches(name))),
  };
}
