import { readFileSync } from 'node:fs';
import { family, gauge, PcpError, serve, text, type Agent } from '../../../src/pmda/index.js';
import { CHECK_METRICS } from '../../../src/reports/check/metrics.js';

const TEXT =
  /\.(silent_cause|kind|below|points|\w*mode|file|state|legs\.health|level|device_status|subsystem|partial_volumes|action|vg|lv\.health|error)$/;
const GENERATIONS = {
  ours: /./,
  release: /^(dmthin\.pool|dmsnapshot|vdo|dmcache|dmwritecache|dmraid\.(?!rebuilding)|dmmultipath)/,
  stock: /^dmthin\.pool\.(read_mode|\w+\.(used|total))$|device_status/,
};
export type Generation = keyof typeof GENERATIONS;

/** Serves the values in the file CHECK_VALUES, where null stands for an error. */
export function agentOf(generation: Generation): Agent {
  const families = CHECK_METRICS.filter((metric) => GENERATIONS[generation].test(metric)).map((metric, cluster) => {
    const read = () => {
      const values = JSON.parse(readFileSync(process.env.CHECK_VALUES!, 'utf8'))[metric];
      if (values === null) throw new PcpError('PM_ERR_PERMISSION');
      return values ?? {};
    };
    const declare = (value) => ({
      [metric]: TEXT.test(metric) ? text(0, 'A', value) : gauge(0, 'none', 'A', value, { type: 'double' }),
    });
    if (metric.startsWith('dmlvm.report'))
      return family({ name: metric, cluster, read, metrics: declare((all) => all['']) });
    const indom = { serial: cluster, help: 'Made-up devices', name: ([name]) => name };
    return family<[string, unknown]>({
      name: metric,
      cluster,
      indom,
      read: () => Object.entries(read()),
      metrics: declare(([, value]) => value),
    });
  });
  return { name: 'dm', domain: 129, families };
}

if (process.argv[1] === import.meta.filename) serve(agentOf(process.env.CHECK_GENERATION as Generation));
