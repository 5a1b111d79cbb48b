import { readFileSync } from 'node:fs';
import { agent as real } from '../../src/agents/dm/agent.js';
import { health, PcpError, serve, type Agent, type Family } from '../../src/pmda/index.js';

const STOCK = /^dmthin\.pool\.(read_mode|\w+\.(used|total))$/;
const started = Date.now();

/** The real agent's declarations, with the values in the file AGENT_VALUES. A counter's value there is its rate. */
function madeUp(family: Family, isStock: boolean): Family {
  const metrics = family.metrics.filter(({ name }) => !isStock || STOCK.test(name));
  const read = async () => {
    const { values, labels, failing } = JSON.parse(readFileSync(process.env.AGENT_VALUES!, 'utf8'));
    if (failing.includes(family.name)) throw new PcpError('PM_ERR_PERMISSION');
    const names = family.indom ? new Set(metrics.flatMap(({ name }) => Object.keys(values[name] ?? {}))) : [''];
    return [...names].map((name) => ({ name, values, labels: labels[name] ?? { device_name: name } }));
  };
  const valueOf = ({ name, semantics }, row) => {
    const value = row.values[name]?.[row.name];
    const grows = semantics === 'counter' && name.startsWith('dmstats.') && value !== undefined;
    return grows ? Math.round((value * (Date.now() - started)) / 1000) : value;
  };
  return {
    ...family,
    read,
    indom: family.indom && { ...family.indom, name: (row) => row.name, labels: (row) => row.labels },
    metrics: metrics.map((metric) => ({ ...metric, value: (row) => valueOf(metric, row) })),
  };
}

export function agentOf(isStock: boolean): Agent {
  const own = health({ root: 'dmstats', cluster: 71, serial: 71 });
  const families = real.families
    .filter(({ name }) => !own.some((family) => family.name === name))
    .map((family) => madeUp(family, isStock))
    .filter(({ metrics }) => metrics.length > 0);
  return { name: 'dm', domain: 129, families: isStock ? families : [...families, ...own] };
}

if (process.argv[1] === import.meta.filename) serve(agentOf(process.env.AGENT_IS_STOCK === 'true'));
