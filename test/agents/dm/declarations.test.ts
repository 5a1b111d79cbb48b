import { existsSync, readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { generatedFiles } from '../../../scripts/generated-files.js';
import { agent } from '../../../src/agents/dm/agent.js';
import { hasStockAgent, stockDescriptors } from './stock-agent.js';

const PCP_7_2 = ['../shared/data/domain-129.tsv', '../shared/data/domain-129-added.tsv'];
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

const belowOurClusters = declared
  .filter(({ cluster }) => cluster < 64)
  .map(({ name, cluster, item, type, indom, semantics, units }) => [
    name,
    `129.${cluster}.${item}`,
    type,
    `129.${indom?.serial}`,
    semantics,
    units,
  ]);

const corrected = (rows: string[][]) => rows.map((row) => row.with(4, CORRECTED.get(row[0]) ?? row[4])).sort();

test.skipIf(!hasStockAgent)("has every descriptor of the installed PCP's agent, but for the seven corrections", () => {
  const stock = corrected(stockDescriptors());
  const names = new Set(stock.map(([name]) => name));
  expect(names.size).toBeGreaterThan(150);
  expect(belowOurClusters.filter(([name]) => names.has(name)).sort()).toEqual(stock);
});

// An older installed PCP lacks the newer metrics, so only this list can show that we have no others in its clusters.
test.skipIf(!PCP_7_2.every(existsSync))("has exactly PCP 7.2's descriptors in the clusters below 64", () => {
  const lines = PCP_7_2.flatMap((path) => readFileSync(path, 'utf8').trim().split('\n').slice(1));
  expect(belowOurClusters.toSorted()).toEqual(corrected(lines.map((line) => line.split('\t'))));
});
