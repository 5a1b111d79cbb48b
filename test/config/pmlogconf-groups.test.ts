import { cpSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { setting } from '../../src/pmda/index.js';
import { CHECK_METRICS } from '../../src/reports/check/metrics.js';
import { STACK_METRICS } from '../../src/reports/stack/metrics.js';
import { scratchFolder } from '../cli.js';
import { hosted, PrivatePmcd } from '../private-pmcd.js';
import { agent } from './pmlogconf-agent.js';

const CONFIG = join(import.meta.dirname, '../../config');
const LATER_GROUPS = ['health', 'lvm', 'stack'];
const folder = scratchFolder();
const groups = join(folder, 'groups/pcp-dmstats');
const pmcd = new PrivatePmcd([hosted(agent, join(import.meta.dirname, 'pmlogconf-agent.ts'))]);

beforeAll(() => pmcd.start());
afterAll(() => pmcd.remove());

function install(without: string[] = []) {
  mkdirSync(groups, { recursive: true });
  cpSync(join(CONFIG, 'pmlogconf'), groups, { recursive: true });
  for (const group of without) rmSync(join(groups, group));
}

/** Runs pmlogconf as pmlogger_check does, and returns the metrics that the file then logs. */
async function logged(file: string, ...flags: string[]) {
  const program = join(setting('PCP_BINADM_DIR'), 'pmlogconf');
  const result = await pmcd.client(program, ...flags, '-c', '-q', '-d', join(folder, 'groups'), join(folder, file));
  expect(result).toMatchObject({ status: 0 });
  return readFileSync(join(folder, file), 'utf8').match(/(?<=^\t)[a-z][\w.]+/gm) ?? [];
}

function textOf(part: string) {
  return readdirSync(join(CONFIG, part))
    .map((name) => readFileSync(join(CONFIG, part, name), 'utf8'))
    .join('');
}

const metricsIn = (text: string) => [...new Set(text.match(/\b(dm[a-z]+|vdo)(\.\w+)+/g))];
const ruleMetrics = metricsIn(
  textOf('pmieconf')
    .match(/^\tpredicate.*/gm)!
    .join('\n'),
);

test('names only metrics that the agent has, in groups and in rules', async () => {
  const names = (await pmcd.client('pminfo')).stdout.split('\n');
  const named = [...metricsIn(textOf('pmlogconf')), ...ruleMetrics];
  expect(named.filter((metric) => !names.includes(metric))).toEqual([]);
});

test('records all that the check, the stack report and the rules read, on a host with no device yet', async () => {
  install();
  const metrics = await logged('new');
  expect([...CHECK_METRICS, ...STACK_METRICS, ...ruleMetrics].filter((metric) => !metrics.includes(metric))).toEqual(
    [],
  );
});

test("adds new groups to a site's configuration, and keeps the site's own lines", async () => {
  install(LATER_GROUPS);
  const before = await logged('site');
  expect(before).not.toContain('dmdevice.kind');
  const own = 'log advisory on 5 min {\n\tkernel.all.load\n}\n';
  writeFileSync(join(folder, 'site'), readFileSync(join(folder, 'site'), 'utf8').replace(/^\[access\]/m, `${own}$&`));

  install();
  const after = await logged('site', '-r');
  expect([...CHECK_METRICS, ...before, 'kernel.all.load'].filter((metric) => !after.includes(metric))).toEqual([]);
});
