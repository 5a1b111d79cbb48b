import { existsSync, readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { generatedFiles } from '../../../scripts/generated-files.js';
import { agent } from '../../../src/agents/dm/agent.js';

const STOCK = '../shared/data/domain-129.tsv';
const TIMES = ['reads_time', 'writes_time', 'io_ticks', 'queue_ticks', 'read_ticks', 'write_ticks'];
const CORRECTED = new Map([
  ...TIMES.map((name) => [`dmstats.${name}`, 'counter'] as const),
  ['dmstats.in_progress', 'instant'],
]);

const declared = agent.families.flatMap(({ cluster, indom, metrics }) =>
  metrics.map((metric) => ({ cluster, indom, ...metric })),
);

test.each([...generatedFiles()])('%s is up to date; "npm run generate" writes it', (path, text) => {
  expect(readFileSync(path, 'utf8')).toBe(text);
});

test('has long help for every metric and indom', () => {
  expect(
    declared.filter(({ details, indom }) => !details || (indom && !indom.details)).map(({ name }) => name),
  ).toEqual([]);
});

test.skipIf(!existsSync(STOCK))(
  'has the stock descriptors, but for the seven corrections, and its own from 64 up',
  () => {
    const stock = readFileSync(STOCK, 'utf8')
      .trim()
      .split('\n')
      .slice(1)
      .map((line) => line.split('\t'));
    for (const row of stock) row[4] = CORRECTED.get(row[0]) ?? row[4];
    const ours = declared
      .filter(({ cluster }) => cluster < 64)
      .map(({ name, cluster, item, type, indom, semantics, units }) => [
        name,
        `129.${cluster}.${item}`,
        type,
        `129.${indom?.serial}`,
        semantics,
        units,
      ]);
    expect(ours.sort()).toEqual(stock.sort());
  },
);
