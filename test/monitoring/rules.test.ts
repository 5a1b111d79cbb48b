import { readFileSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { expect, test } from 'vitest';
import { parse, stringify } from 'yaml';
import { agent } from '../../src/agents/dm/agent.js';
import { scratchFolder } from '../cli.js';
import { panels } from './grafana.js';
import { promtool } from './servers.js';

const RULES = resolve('config/prometheus/alerts.yml');
const rules = parse(readFileSync(RULES, 'utf8')).groups[0].rules;
const folder = scratchFolder();

/** A value a minute for each series, in promtool's notation, and the alerts that fire at some minutes. */
type Story = [name: string, series: Record<string, string>, firing: Record<number, string[]>];

const ANSWERS = 'dmstats_agent_readings{instname="dmdevice"}';
const SOUND = { 'up{}': '1x60', [ANSWERS]: '0+1x60' };
const pool = (metric: string) => `dmthin_pool_${metric}{instname="pool"}`;
const snapshot = (used: string) => ({
  'dmsnapshot_used_bytes{instname="s"}': used,
  'dmsnapshot_total_bytes{instname="s"}': '100x60',
  'dmsnapshot_size_bytes{instname="s"}': '1000x60',
});

// prettier-ignore
const STORIES: Story[] = [
  ['a pool that fills and is extended',
    { ...SOUND, [pool('data_used')]: '89 90 95 99 100x9', [pool('data_total')]: '100x6 200x9', [pool('health')]: '0x4 1 1 0x9' },
    { 1: [], 2: ['DataSpace'], 3: ['DataSpace'], 5: ['PoolFull'], 6: ['PoolFull'], 7: [] }],
  ['a pool that LVM fails to extend',
    { ...SOUND, [pool('data_used')]: '95x4 100x9', [pool('data_total')]: '100x20', [pool('autoextends')]: '1x20' },
    { 4: [], 6: ['PoolFull'] }],
  ['a full pool that then hangs',
    { ...SOUND, [pool('size')]: '1x20', [pool('health')]: '1 1 1 stale', 'dmdevice_silent_seconds{instname="pool"}': '0 0 0 20+60x9' },
    { 2: ['PoolFull'], 4: ['Hung'], 9: ['Hung'] }],
  ['one scrape between two steps of LVM',
    { ...SOUND, 'dmdevice_error_sectors{instname="d"}': '0 8 0x9', [pool('size')]: '1x20', [pool('health')]: '0 stale 0x9' },
    { 1: [], 2: [], 5: [] }],
  ['a snapshot that stays nearly full', { ...SOUND, ...snapshot('85x60') }, { 1: ['SnapshotSpace'], 30: ['SnapshotSpace'] }],
  ['a snapshot that is being merged', { ...SOUND, ...snapshot('99-1x20'), 'dmsnapshot_writable{instname="s"}': '0x20' }, { 1: [], 10: [] }],
  ['a pool whose extension is overdue for one scrape, and then for good',
    { ...SOUND, [pool('data_used')]: '97x20', [pool('data_total')]: '100x20', [pool('autoextends')]: '1 0 1 1 0x9' },
    { 1: [], 2: [], 5: ['DataSpace'] }],
  ["the user's own threshold, below the default and then above",
    { ...SOUND, [pool('data_used')]: '60x4 92x9', [pool('data_total')]: '100x20', [pool('autoextends')]: '1x4 0x9', 'dmstats:data:threshold{}': '50x4 95x9' },
    { 2: ['DataSpace'], 8: [] }],
  ['a restart of pmcd', { 'up{}': '1 0 0 1x9', [ANSWERS]: '9 stale _ 0+1x9' }, { 2: [], 4: [], 6: [] }],
  ['a host that goes down', { 'up{}': '1 0x9', [ANSWERS]: '9 stale' }, { 3: [], 4: ['ScrapeDown'] }],
  ['an agent that dies', { 'up{}': '1x60', [ANSWERS]: '9 stale' }, { 3: [], 4: ['AgentSilent'], 60: ['AgentSilent'] }],
  ['a scrape that fails every other time',
    { 'up{}': '1 0 '.repeat(10).trim(), [ANSWERS]: '1 stale '.repeat(10).trim() },
    { 10: ['Unsteady'], 11: ['Unsteady'] }],
  ['an agent that keeps dying', { 'up{}': '1x60', [ANSWERS]: '1 stale stale '.repeat(9).trim() }, { 15: ['Unsteady'], 16: ['Unsteady'] }],
  ['a job of another name', {}, { 3: ['NotScraped'] }],
  ['one late reading', { ...SOUND, 'dmstats_agent_timeouts{instname="dmraid"}': '0 0 1x20' }, { 4: [], 5: [], 6: [], 8: [] }],
  ['readings that stay late',
    { ...SOUND, 'dmstats_agent_timeouts{instname="dmraid"}': '0+2x8 16x9' },
    { 4: ['AgentFailing'], 8: ['AgentFailing'], 10: [] }],
  ['an LVM that gives part of a report',
    { ...SOUND, 'dmlvm_report_silent_seconds{}': '2x4 10+60x9', 'dmlvm_report_age_seconds{}': '1x20' },
    { 4: [], 8: ['LvmSilent'] }],
];

test('promtool accepts the configuration and its rules', async () => {
  const { status, stdout } = await promtool('check', 'config', 'config/prometheus.yml');
  expect(stdout).toContain(`SUCCESS: ${rules.length} rules found`);
  expect(status).toBe(0);
});

test('each alert fires and ends at the right minute', async () => {
  const tests = STORIES.map(([name, series, firing]) => ({
    name,
    interval: '1m',
    input_series: Object.entries(series).map(([selector, values]) => ({
      series: selector.replace('{', '{job="dmstats", instance="db1", '),
      values,
    })),
    promql_expr_test: Object.entries(firing).map(([minute, alerts]) => ({
      expr: 'count by (alertname) (ALERTS{alertstate="firing"})',
      eval_time: `${minute}m`,
      exp_samples: alerts.map((alert) => ({ labels: `{alertname="Dmstats${alert}"}`, value: 1 })),
    })),
  }));
  const file = join(folder, 'stories.yml');
  writeFileSync(file, stringify({ rule_files: [RULES], evaluation_interval: '1m', tests }));
  const { status, stdout, stderr } = await promtool('test', 'rules', file);
  expect(status, stdout + stderr).toBe(0);
  expect(stdout).toContain('SUCCESS');
});

test('the scrape names every metric that is queried, and none of them is a string', () => {
  const [names] = parse(readFileSync('config/prometheus.yml', 'utf8')).scrape_configs[0].params.names;
  const scraped = agent.families
    .flatMap(({ metrics }) => metrics)
    .filter(({ name, type }) => type !== 'string' && names.split(',').some((top) => `${name}.`.startsWith(`${top}.`)))
    .map(({ name }) => name.replaceAll('.', '_'));
  const queries = [...rules, ...panels.flatMap(({ targets }) => targets)].map(({ expr }) => expr).join();
  expect(new Set(queries.match(/\w+(?=\{)/g)!.filter((metric) => !scraped.includes(metric)))).toEqual(new Set(['up']));
});
