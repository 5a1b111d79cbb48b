import { readFileSync } from 'node:fs';
import { counter, family, fixed, gauge, health, PcpError, shared, text, type Agent } from '../../../src/pmda/index.js';

// The test steers this agent through a file.
interface Scenario {
  shelves?: string[];
  slow?: boolean;
  extras?: string[];
}

function scenario(): Scenario {
  return JSON.parse(readFileSync(`${process.env.PCP_VAR_DIR}/scenario.json`, 'utf8'));
}

const stored: Record<string, number | bigint | string> = {
  i32: 0,
  u32: 0,
  i64: 0n,
  u64: 0n,
  float: 0,
  double: 0,
  s: '',
};
const keep = (key: string) => (value: number | bigint | string) => void (stored[key] = value);
const numeric = <Type extends 'i32' | 'u32' | 'i64' | 'u64' | 'float' | 'double'>(item: number, type: Type) =>
  gauge(item, 'none', `A stored ${type}`, () => stored[type] as number, { type, store: keep(type) });

let sharedReadings = 0;
let slowReadings = 0;
let lastWanted = '';
const countOnce = shared(async () => ++sharedReadings);

async function slowly() {
  slowReadings++;
  while (scenario().slow) await new Promise((resolve) => setTimeout(resolve, 50));
}

let extras = { key: '', families: [] as Agent['families'] };
function extraFamilies() {
  const names = scenario().extras ?? [];
  if (extras.key !== names.join()) {
    const metrics = Object.fromEntries(
      names.map((name, item) => [`extra.${name}`, gauge(item, 'count', name, () => item)]),
    );
    extras = { key: names.join(), families: [family({ cluster: 100, metrics })] };
  }
  return extras.families;
}

export const agent: Agent = {
  name: 'sample',
  domain: 400,
  labels: { site: 'lab' },
  changing: { root: 'extra', families: extraFamilies },
  families: [
    family({
      metrics: {
        'sample.largest': counter(0, 'byte', 'The largest count', () => 2n ** 64n - 1n, {
          details: 'All 64 bits are set.',
          aliases: ['sample.also.largest'],
          labels: { role: 'limit' },
        }),
        'sample.speed': fixed(1, 'Kbyte / sec', 'A speed', () => 0.5, { type: 'double' }),
        'sample.fraction': gauge(2, 'count', 'Does not fit its type', () => 0.5),
        'sample.throws': gauge(3, 'count', 'Throws', () => JSON.parse('{')),
        'sample.noisy': gauge(4, 'count', 'Prints, and throws later', () => {
          console.log('a stray line');
          setTimeout(() => JSON.parse('stray'));
          void Promise.reject(new Error('stray rejection'));
          return 1;
        }),
        'sample.pid': gauge(5, 'none', 'Process id', () => process.pid),
        'sample.wanted': text(6, 'The instances last wanted', () => lastWanted),
        'sample.slow_readings': counter(7, 'count', 'Calls of the slow family', () => slowReadings),
        'sample.stuck': gauge(8, 'count', 'Blocks the event loop', () => {
          Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 5500);
          return 1;
        }),
      },
    }),
    family({
      cluster: 1,
      read: (request) => {
        lastWanted = request.instancesWanted(1)?.join() ?? 'all';
        return scenario().shelves ?? [];
      },
      indom: { serial: 1, help: 'Shelves', name: (shelf) => shelf, labels: (shelf) => ({ first: shelf[0] }) },
      metrics: {
        'sample.shelf.letters': gauge(0, 'count', 'Letters', (shelf) => shelf.length),
        'sample.shelf.unless_b': text(1, 'Name', (shelf) => (shelf === 'b' ? undefined : shelf.toUpperCase())),
        'sample.shelf.throws_for_b': gauge(2, 'count', 'One', (shelf) => (shelf === 'b' ? JSON.parse('{') : 1)),
      },
    }),
    family({ cluster: 2, read: countOnce, metrics: { 'sample.shared.a': counter(0, 'count', 'A', (count) => count) } }),
    family({ cluster: 3, read: countOnce, metrics: { 'sample.shared.b': counter(0, 'count', 'B', (count) => count) } }),
    family({ name: 'slow', cluster: 4, read: slowly, metrics: { 'sample.slow': gauge(0, 'none', 'Slow', () => 1) } }),
    family({
      name: 'refused',
      cluster: 5,
      read: () => Promise.reject(new PcpError('PM_ERR_PERMISSION', 'not\nyours')),
      metrics: { 'sample.refused': gauge(0, 'none', 'Refused', () => 1) },
    }),
    family({
      cluster: 6,
      metrics: {
        'sample.store.i32': numeric(0, 'i32'),
        'sample.store.u32': numeric(1, 'u32'),
        'sample.store.i64': numeric(2, 'i64'),
        'sample.store.u64': numeric(3, 'u64'),
        'sample.store.float': numeric(4, 'float'),
        'sample.store.double': numeric(5, 'double'),
        'sample.store.string': text(6, 'A stored string', () => stored.s as string, { store: keep('s') }),
      },
    }),
    ...health({ root: 'sample', cluster: 7, serial: 7 }),
  ],
};
