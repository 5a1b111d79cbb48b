import { readFileSync } from 'node:fs';
import { counter, family, gauge, PcpError, type Agent, type Family } from '../../../src/pmda/index.js';

// The test steers this agent through a file.
export interface Scenario {
  left?: string[];
  right?: string[];
  /** What a reading that is not for values does. */
  fault?: 'throws' | 'refuses' | 'hangs' | 'blocks';
  /** The changing metrics, each at the item of its place. */
  gained?: [name: string, kind: 'u64' | 'double' | 'counter', value: number][];
}

function scenario(): Scenario {
  return JSON.parse(readFileSync(`${process.env.PCP_VAR_DIR}/scenario.json`, 'utf8'));
}

async function fail() {
  const { fault } = scenario();
  if (fault === 'throws') throw new Error('gone');
  if (fault === 'refuses') throw new PcpError('PM_ERR_PERMISSION');
  if (fault === 'blocks') Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 4300);
  while (scenario().fault === 'hangs') await new Promise((resolve) => setTimeout(resolve, 50));
}

const indom = { serial: 0, help: 'Things', name: String, labels: (thing: string) => ({ thing }) };
const side = (name: 'left' | 'right', cluster: number) =>
  family({
    cluster,
    read: async (request) => {
      if (name === 'left' && !request.wants('unsteady.left')) await fail();
      return scenario()[name] ?? [];
    },
    indom,
    metrics: { [`unsteady.${name}`]: gauge(0, 'count', 'Letters', (thing) => thing.length) },
  });

let changing = { key: '', families: [] as Family[] };
function families() {
  const { gained = [] } = scenario();
  if (changing.key !== gained.join()) {
    const metrics = gained.map(([name, kind, value], item) => [
      `gained.${name}`,
      kind === 'counter'
        ? counter(item, 'none', name, () => value)
        : gauge(item, 'none', name, () => value, { type: kind }),
    ]);
    changing = { key: gained.join(), families: [family({ cluster: 9, metrics: Object.fromEntries(metrics) })] };
  }
  return changing.families;
}

export const agent: Agent = {
  name: 'unsteady',
  domain: 402,
  changing: { root: 'gained', families },
  families: [
    side('left', 1),
    side('right', 2),
    family({ metrics: { 'unsteady.pid': gauge(0, 'none', 'Process id', () => process.pid) } }),
    family({
      cluster: 3,
      read: () => Promise.reject<string[]>(new Error('never up')),
      indom: { ...indom, serial: 1 },
      metrics: { 'unsteady.never': gauge(0, 'none', 'Never read', () => 1) },
    }),
  ],
};
