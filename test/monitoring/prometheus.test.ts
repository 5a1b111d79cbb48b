import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, test, vi } from 'vitest';
import { FINDING_KINDS } from '../../src/reports/check/finding.js';
import { cli, scratchFolder } from '../cli.js';
import { freePort, hosted, PrivatePmcd, runProgram } from '../private-pmcd.js';
import { agentOf } from './agent.js';
import { dashboard, interpolate, legendOf, panels, type Choice } from './grafana.js';
import { HOSTS, ODD_NAMES } from './hosts.js';
import { startPmproxy, startPrometheus, stopServers } from './servers.js';

const [SCRAPE_SECONDS, SPAN_SECONDS] = [2, 8];
const POLLING = { timeout: 50_000, interval: 500 };
const folder = scratchFolder();
const pmcds: Record<string, PrivatePmcd> = {};
const addresses: Record<string, string> = {};
let api: Awaited<ReturnType<typeof startPrometheus>>;

const nameOf = (address: string) => Object.keys(addresses).find((host) => addresses[host] === address);
const query = async (text: string) => (await api('query', { query: text })).result;
/** pmproxy spells out each byte that is not ASCII. */
const spelt = (name: string) => name.replace('é', '\\xc3\\xa9');

async function alertsOn(host: string) {
  return (await api('alerts')).alerts.filter(({ labels }) => labels.instance === addresses[host]);
}

const summariesOn = async (host: string) =>
  (await alertsOn(host)).map(({ annotations }) => annotations.summary.replace(addresses[host], host)).sort();

async function checked(host: string) {
  const { findings } = JSON.parse(
    (await cli(['check', '--format', 'json', '--timeout', '3', '-h', pmcds[host].host])).stdout,
  );
  return findings.map(({ level, kind, device, group }) => ({ level, kind, name: spelt(device ?? group) }));
}

beforeAll(async () => {
  const starts = Object.entries(HOSTS).map(async ([host, state]) => {
    const file = join(folder, `${host}.json`);
    writeFileSync(file, JSON.stringify(state));
    const agent = hosted(agentOf(host === 'stock'), join(import.meta.dirname, 'agent.ts'));
    // pmcd would start a dead agent again at once, as if it had never died.
    const env = { AGENT_VALUES: file, AGENT_IS_STOCK: String(host === 'stock'), PMCD_RESTART_AGENTS: '0' };
    pmcds[host] = new PrivatePmcd([agent], env);
    await pmcds[host].start();
  });
  await Promise.all([...starts, (pmcds.agentless = new PrivatePmcd([])).start()]);
  for (const [host, pmcd] of Object.entries(pmcds)) addresses[host] = await startPmproxy(pmcd);
  addresses.unreachable = `127.0.0.1:${await freePort()}`;
  api = await startPrometheus(folder, Object.values(addresses), SCRAPE_SECONDS);
  await vi.waitFor(async () => expect(await query('up == 1')).toHaveLength(Object.keys(pmcds).length), POLLING);
}, 180_000);

afterAll(async () => {
  await stopServers();
  await Promise.all(Object.values(pmcds).map((pmcd) => pmcd.remove()));
});

// An alert counts here while it is still pending. rules.test.ts has the time that it takes to fire.
describe('the alerts', { timeout: 60_000 }, () => {
  test('are the findings of the check, of every kind', async () => {
    const findings = await checked('troubled');
    expect(new Set(findings.map(({ kind }) => kind))).toEqual(new Set(FINDING_KINDS));
    const told = async () =>
      (await alertsOn('troubled'))
        .map(({ labels }) => `${labels.severity} ${labels.finding} ${labels.instname}`)
        .sort();
    const expected = findings.map(({ level, kind, name }) => `${level.replace('unknown', 'warning')} ${kind} ${name}`);
    await expect.poll(told, POLLING).toEqual(expected.sort());
    expect(await summariesOn('troubled')).toEqual(
      expect.arrayContaining([
        'wordy on troubled uses 80.0% of its metadata space',
        'sparse on troubled has room behind its loop file for 99.8% of what it may still write',
        'stuck on troubled has been hung for 10s',
      ]),
    );
    const { groups } = await api('rules');
    expect(groups[0].rules.filter(({ health }) => health !== 'ok')).toEqual([]);
  });

  test('are silent, like the check, just short of each threshold and for what LVM will extend', async () => {
    expect(await checked('sound')).toEqual([]);
    await expect.poll(() => summariesOn('sound'), POLLING).toEqual([]);
  });

  test.each([
    ['unreachable', ['unreachable cannot be scraped']],
    ['agentless', ['agentless has no dm agent that answers']],
    ['stock', ['brim on stock is full', 'stock has no dm agent that answers']],
    ['failing', ['LVM on failing gives no whole report', 'The family dmraid on failing keeps failing or being late']],
  ])('tell of a host that is %s', async (host, expected) => {
    await expect.poll(() => summariesOn(host), POLLING).toEqual(expected);
  });
});

/** The last value of each series in a panel, by its legend, or the rows of a table. */
async function shown(title: string, host?: string, device?: string[]) {
  const choice: Choice = { ...(host && { host: [addresses[host]] }), ...(device && { device }) };
  const end = Math.floor(Date.now() / 1000);
  const values = {};
  for (const { expr, legendFormat, instant, format } of panels.find((panel) => panel.title === title).targets) {
    const text = interpolate(expr, `${SPAN_SECONDS}s`, choice);
    const range = { query: text, start: String(end - 2), end: String(end), step: '1' };
    const series = instant ? await query(text) : (await api('query_range', range)).result;
    if (format === 'table') return series.map(({ metric }) => ({ ...metric, instance: nameOf(metric.instance) }));
    for (const { metric, value, values: steps } of series) {
      const legend = legendOf(legendFormat, { ...metric, instance: nameOf(metric.instance) });
      values[legend] = Number((value ?? steps.at(-1))[1]);
    }
  }
  return values;
}

async function optionsOf(name: string, choice: Choice = {}) {
  const variable = dashboard.templating.list.find((each) => each.name === name);
  const [, selector, label] = /^label_values\((.+), (\w+)\)$/.exec(interpolate(variable.query, '', choice))!;
  return api(`label/${label}/values`, { 'match[]': selector });
}

/** Within 10%, because a scrape's time is not quite that of its fetches. */
const about = (expected: number) => ({
  asymmetricMatch: (value: number) => Math.abs(value - expected) <= expected / 10,
  toString: () => `about ${expected}`,
});

// prettier-ignore
const EXPECTED: [title: string, devices: string[] | undefined, values: object][] = [
  ['Critical', undefined, { Critical: 0 }],
  ['Warnings', undefined, { Warnings: 0 }],
  ['Gaps in the data', undefined, { 'Gaps in the data': 0 }],
  ['Hosts that answer', undefined, { Hosts: 1 }],
  ['Findings', undefined, []],
  ['Pool data', undefined, { 'sound vg-nearly-tpool': 89.9, 'sound vg-growing-tpool': 99 }],
  ['Pool metadata', ['vg-nearly-tpool'], { 'sound vg-nearly-tpool': 79.9 }],
  ['Pool overcommit', ['vg-nearly-tpool'], { 'sound vg-nearly-tpool': 2.5 }],
  ['Free in volume groups', ['db'], { 'sound vg': 3 * 2 ** 30 }],
  ['Snapshots', ['vg-backup'], { 'sound vg-backup': 79.9 }],
  ['VDO volumes', ['dedupe'], { 'sound dedupe': 79.9 }],
  ['Requests', ['db'], { 'sound db read': about(10_000), 'sound db write': about(1000) }],
  ['Throughput', ['db'], { 'sound db read': about(10_000 * 4096), 'sound db write': about(1000 * 65_536) }],
  ['Mean wait', ['db', 'idle'], { 'sound db read': about(0.002), 'sound db write': about(0.03) }],
  ['Requests in flight', ['db', 'half'], { 'sound db': 100, 'sound half': 20 }],
  ['99th percentile', ['db', 'idle'], { 'sound db region 0': about(0.0901), 'sound db region 1': 0.005 }],
  ['Not wholly counted', undefined, ['half', 'pausing'].map((instname) => ({ instance: 'sound', instname }))],
  ['Region in the heatmap', undefined, { 'sound db region 0': about(11_000 * SPAN_SECONDS) }],
  ['Latency', undefined, { '0.001': 0, '0.01': about(10_000), '0.1': about(11_000), '+Inf': about(11_000) }],
  ['Latency', ['half'], { '0.02': about(2000), '0.04': about(2200), '+Inf': about(2200) }],
];

describe('the dashboard', { timeout: 60_000 }, () => {
  test('has no panel that goes untested, and none that fails with all hosts chosen', async () => {
    expect(panels.map(({ title }) => title)).toEqual([...new Set(EXPECTED.map(([title]) => title))]);
    for (const { title } of panels) expect(Object.keys(await shown(title)), title).not.toEqual([]);
  });

  test.each(EXPECTED)('shows in "%s" what was served (%#)', async (title, devices, values) => {
    const sorted = (result) =>
      Array.isArray(result) ? result.sort((a, b) => a.instname.localeCompare(b.instname)) : result;
    await expect.poll(async () => sorted(await shown(title, 'sound', devices)), POLLING).toEqual(values);
  });

  test("lists the check's findings whatever device is chosen", async () => {
    const findings = await checked('troubled');
    const lines = findings.map(({ level, kind, name }) => `${level} ${kind.replace('no-data', 'NoStatus')} ${name}`);
    // The two pools whose names pmproxy spells alike share a row.
    const expected = [...new Set<string>(lines)].sort();
    const rows = async () =>
      (await shown('Findings', 'troubled', ['usr']))
        .map(({ level, finding, instname }) => `${level} ${finding} ${instname}`)
        .sort();
    await expect.poll(rows, POLLING).toEqual(expected);
    const count = (level: string) => expected.filter((line) => line.startsWith(level)).length;
    await expect.poll(() => shown('Critical', 'troubled'), POLLING).toEqual({ Critical: count('critical') });
    await expect.poll(() => shown('Warnings', 'troubled'), POLLING).toEqual({ Warnings: count('warning') });
  });

  test.each(['unreachable', 'agentless'])('shows a gap and no 0 for a host that is %s', async (host) => {
    expect(await shown('Gaps in the data', host)).toEqual({ 'Gaps in the data': 1 });
    expect(await shown('Critical', host)).toEqual({});
  });

  test('offers every host, and selects each oddly named device alone', async () => {
    expect(await optionsOf('host')).toEqual(Object.values(addresses).sort());
    const offered = await optionsOf('device', { host: [addresses.sound] });
    expect(offered.sort()).toEqual(expect.arrayContaining(['db', 'array']));
    expect(offered).not.toContain('holed');
    for (const [index, name] of ODD_NAMES.entries()) {
      // The label keeps the escapes of PCP's JSON.
      const option = spelt(JSON.stringify(name).slice(1, -1));
      expect(offered).toContain(option);
      await expect
        .poll(() => shown('Requests in flight', 'sound', [option]), POLLING)
        .toEqual({ [`sound ${spelt(name)}`]: index + 1 });
    }
  });
});

test('tells of an agent that dies, and then of pmcd', { timeout: 120_000 }, async () => {
  const { stdout: pmcdPid } = await pmcds.sound.client('pmprobe', '-v', 'pmcd.pid');
  const { stdout: agentPid } = await runProgram('pgrep', ['-P', pmcdPid.trim().split(' ').at(-1)!, '-f', 'agent.ts']);
  process.kill(Number.parseInt(agentPid), 'SIGKILL');
  await expect.poll(() => summariesOn('sound'), POLLING).toEqual(['sound has no dm agent that answers']);
  await pmcds.sound.stop();
  await expect.poll(() => summariesOn('sound'), POLLING).toEqual(['sound cannot be scraped']);
});
