import type { Archive, ArchiveMetric, ArchiveSample } from './write.js';

const START = Date.UTC(2026, 8, 1) / 1000;
const COUNTERS = /^(disk|dmstats)\./;

/** Records so many seconds apart. Each metric's descriptor follows from its name and its first value. */
export function instantArchive(seconds: number, records: readonly ArchiveSample['values'][]): Archive {
  const families: string[] = [];
  const metrics: Record<string, ArchiveMetric> = {};
  for (const [name, values] of records.flatMap((record) => Object.entries(record))) {
    const family = /^(dm(thin|lvm|stats)\.)?\w+/.exec(name)![0];
    if (!families.includes(family)) families.push(family);
    metrics[name] ??= {
      indom: '' in values ? undefined : families.indexOf(family),
      type: typeof Object.values(values)[0] === 'string' ? 'string' : 'double',
      ...(COUNTERS.test(name) ? { units: 'count' } : { semantics: 'instant' }),
    };
  }
  return { metrics, samples: records.map((values, index) => ({ time: START + index * seconds, values })) };
}
