import { SECOND } from '../clock.js';
import type { Sampling } from '../sampling.js';
import type { Source } from '../source.js';
import { DEVICE_METRICS, DeviceSurvey } from './devices.js';
import type { Findings } from './findings.js';
import { HeatmapCollector } from './heatmaps.js';
import { STORE_FAMILIES } from './store-kinds.js';
import { StoreSurvey } from './stores.js';
import { byUrgency, type Thresholds } from './thresholds.js';

const SIZES = STORE_FAMILIES.flatMap(({ prefix, sizes }) => sizes.map((metric) => `${prefix}.${metric}`));
const LEVELS = STORE_FAMILIES.flatMap(({ prefix, levels }) => levels.map((metric) => `${prefix}.${metric}`));
const HISTOGRAMS = ['dmstats.histogram.hist_count', 'dmstats.group.histogram.hist_count'];

export interface Plan {
  readonly sampling: Sampling;
  readonly matches: (name: string) => boolean;
  readonly thresholds: Thresholds;
  readonly wantsHeatmaps: boolean;
  /** Whether the window may start after an archive's first record. */
  readonly startsLate: boolean;
}

/** Reads one source from its start to its finish. */
export async function survey(source: Source, plan: Plan): Promise<Findings> {
  const { sampling, matches, thresholds } = plan;
  const wanted = [...SIZES, ...LEVELS, ...DEVICE_METRICS, ...(plan.wantsHeatmaps ? HISTOGRAMS : [])];
  const metrics = wanted.filter((metric) => source.has(metric));
  if (metrics.length === 0) {
    source.require(
      ['dmthin.pool.data.used', 'disk.dev.read', ...wanted.slice(2)],
      "the report needs the dm agent or PCP's linux agent, and an archive must have recorded them",
    );
  }
  const families = STORE_FAMILIES.map((family) => new StoreSurvey(family, metrics, matches, source));
  const devices = new DeviceSurvey(metrics, matches);
  const collectors = metrics.flatMap((name, place) => (HISTOGRAMS.includes(name) ? new HeatmapCollector(place) : []));

  // A size may have been logged once, before the window. Only interpolation looks back for it.
  const sizes = metrics.filter((metric) => SIZES.includes(metric));
  if (source.isArchive && plan.startsLate && sizes.length > 0) {
    for await (const samples of source.samples(sizes, { step: SECOND, count: 1 })) {
      for (const sample of samples) for (const family of families) family.addSizes(sample);
    }
  }

  let start: number | undefined;
  let end = source.start;
  for await (const samples of source.samples(metrics, sampling)) {
    for (const sample of samples) {
      for (const collector of collectors) collector.add(sample);
      if (!metrics.some((_, place) => sample.hasValues(place))) {
        devices.addGap();
        continue;
      }
      start ??= sample.time;
      end = sample.time;
      devices.add(sample);
      for (const family of families) family.add(sample);
    }
  }

  const found = families.map((family) => family.finish(end, thresholds));
  return {
    host: source.hostname,
    start: start ?? end,
    end,
    stores: found.flatMap(({ stores }) => stores).sort(byUrgency),
    gone: found.flatMap(({ gone }) => gone),
    devices: devices.finish(),
    heatmaps: new Map(collectors.flatMap((collector) => [...collector.finish()]).filter(([name]) => matches(name))),
  };
}
