import { spawn } from 'node:child_process';
import { cpSync, existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, test, vi } from 'vitest';
import { packagedProgram } from '../../../scripts/guest/packages.js';
import { freePort, type PrivatePmcd } from '../../private-pmcd.js';
import { control, Fixture, STOCK } from './fixture.js';

const SAMPLES = join(import.meta.dirname, '../../../../shared/data/openmetrics');

const OPENMETRICS = `# TYPE rpc_seconds histogram
# UNIT rpc_seconds seconds
# HELP rpc_seconds Time of calls.
rpc_seconds_bucket{le="0.1"} 8 # {trace_id="a} b"} 0.05 1.5
rpc_seconds_bucket{le="+Inf"} 17 1520879607.789 # {trace_id="c"} 9.8
rpc_seconds_count 17
rpc_seconds_sum 324789.3
rpc_seconds_created 1520430000.123
# TYPE jobs counter
jobs_total{queue="a b,c=}"} 1e3
jobs_created{queue="a b,c=}"} 1520430000
# TYPE odd gauge
odd{is="nan"} NaN
odd{is="low"} -Inf
# EOF
`;
const RULED = `a_bytes{host="x",pid="1",noise="7"} 1
b{noise="1"} 2
b_more{k="v"} 18446744073709551615
c{k="v"} 4
unwanted 5
`;
const RULES = [
  'FILTER: INCLUDE METRIC [abc]',
  'FILTER: EXCLUDE METRIC .*',
  'FILTER: OPTIONAL LABEL pid',
  'FILTER: EXCLUDE LABEL noise',
  'METADATA: b_more u64 things counter Kbyte / sec',
  'METADATA: c 32 PM_INDOM_NULL discrete count',
];

/** The stock agent gives these the TYPE and HELP of the metric before them. */
const UNDESCRIBED = /\.(sample_summary_(count|sum)0002|metric_without_timestamp\w+|msdos_\w+|something_weird)$/;
const WITH_REPEATS = ['reordered_labels', 'sample_pmda_3_12_2', 'sample_pmda_instname_5_0_0'];

/** Later stock agents leave the escape of a backslash in an instance's name. */
const withSingleBackslashes = (text: string) => text.replace(/inst \[.*?"\] /gs, (name) => name.replace(/\\+/g, '\\'));

/** For each metric, the lines that pminfo prints. */
async function listing(pmcd: PrivatePmcd, options: string, root: string) {
  const { stdout } = await pmcd.client('pminfo', options, root);
  // The library has no empty help and no empty instance name, and wraps long help.
  const plain = withSingleBackslashes(stdout)
    .replace(/ One-line Help: Error: .*/g, ' []')
    .replace(/^Full Help: Error: .*/gm, 'Help: <empty entry>')
    .replace(/^Help:\n(?:.+\n)*?(?= {4}|No value|$)/gm, (help) => `${help.replaceAll('\n', ' ')}\n`)
    .replace(/\[(\d+) or ""\]/g, '[$1 or "$1 "]');
  const blocks = plain.split(/\n(?=openmetrics\.)/).slice(1);
  return Object.fromEntries(blocks.map((block) => [/^[\w.]+/.exec(block)![0], block.trim()]));
}

/** The label sets of each metric: those of its instances if it has any. */
async function labelSets(pmcd: PrivatePmcd, root: string) {
  return Object.entries(await listing(pmcd, '-fl', root)).map(([name, block]) => {
    const sets = [...block.matchAll(/ labels (\{.*)$/gm)].map(([, json]) => JSON.parse(json) as Record<string, string>);
    return [name, sets.length > 1 ? sets.slice(1) : sets] as const;
  });
}

describe.skipIf(!existsSync(STOCK))('beside the stock agent', () => {
  const fixture = new Fixture();
  const hasSamples = existsSync(SAMPLES);
  const samples = hasSamples ? readdirSync(SAMPLES) : [];
  let exporter: ReturnType<typeof spawn> | undefined;
  // The stock agent takes a declared gauge for a counter if its name has total, count or sum.
  const texts = samples.map((file) => readFileSync(join(SAMPLES, file), 'utf8'));
  const GAUGES = new Set(texts.flatMap((text) => text.match(/(?<=^# TYPE )\w+(?= gauge$)/gm) ?? []));
  let stock: PrivatePmcd;
  let ours: PrivatePmcd;

  async function addNodeExporter() {
    const address = `127.0.0.1:${await freePort()}`;
    const { path, env } = packagedProgram('prometheus-node-exporter', '/usr/bin/prometheus-node-exporter');
    exporter = spawn(path, [`--web.listen-address=${address}`, '--no-collector.systemd'], { env, stdio: 'ignore' });
    const scrape = async () => (await fetch(`http://${address}/metrics`)).text();
    await vi.waitFor(scrape, { timeout: 20_000 });
    fixture.configure('node/live.url', `http://${address}/metrics\n`);
    // Values can be compared only where both agents get the same scrape.
    const scraped = await scrape();
    for (const name of scraped.match(/(?<=^# TYPE )\w+(?= gauge$)/gm)!) GAUGES.add(name);
    fixture.configure(
      'node/still.url',
      `http://${await fixture.serve((_, response) => response.end(scraped))}/metrics\n`,
    );
  }

  async function expectTheSame(root: string, atLeast: number) {
    const expected = await listing(stock, '-fdmtT', root);
    expect(Object.keys(expected).length).toBeGreaterThanOrEqual(atLeast);
    const served = await listing(ours, '-fdmtT', root);
    for (const name of Object.keys(expected).filter((each) => UNDESCRIBED.test(each))) {
      expect(served[name]).toMatch(/ \[\]\n[^]*Semantics: instant/);
      for (const each of [expected, served]) each[name] = each[name].replace(/ \[.*|Semantics: \w+|Help:.*/g, '');
    }
    for (const name of Object.keys(expected).filter((each) => GAUGES.has(each.split('.').at(-1)!))) {
      expect(served[name]).toContain('Semantics: instant');
      expected[name] = expected[name].replace('Semantics: counter', 'Semantics: instant');
    }
    expect(served).toEqual(expected);

    const theirs = new Map(await labelSets(stock, root));
    const labelsInstances = (await labelSets(stock, 'openmetrics.own.format.odd'))[0][1].every((set) => set.instname);
    for (const [name, sets] of await labelSets(ours, root)) {
      // The stock agent cannot write a label that needs escapes.
      if (name.endsWith('msdos_file_access_time_seconds')) continue;
      // It also gives an instance the labels that only its siblings have.
      const inAny = new Set(sets.flatMap(Object.keys));
      const own = theirs.get(name)!.map((set, index) => {
        return Object.fromEntries(Object.entries(set).filter(([label]) => label in sets[index] || !inAny.has(label)));
      });
      // Later stock agents give no instance an instname label, which ours keeps for the programs that use it.
      const kept = own.map((set, index) => (labelsInstances ? set : { ...set, instname: sets[index].instname }));
      expect(sets, name).toEqual(kept);
    }
  }

  beforeAll(async () => {
    for (const file of samples) {
      fixture.configure(`samples/${file.replace('.txt', '').replace(/\W/g, '_')}.url`, `file://${SAMPLES}/${file}\n`);
    }
    fixture.source('own.format', OPENMETRICS);
    fixture.source('own.ruled', RULED, ...RULES);
    fixture.configure('own/script.sh', '#!/bin/sh\necho "user {of=\\"script\\"} $(id -u)"\necho a:b_total 3\n', 0o755);
    await addNodeExporter();
    [stock, ours] = await Promise.all([fixture.stock(), fixture.ours()]);
  });
  afterAll(() => (exporter?.kill(), fixture.remove()));

  test.skipIf(!hasSamples)("serves PCP's samples with the same names, numbers, descriptors, values and labels", () =>
    expectTheSame('openmetrics.samples', 500),
  );

  test('serves the OpenMetrics format, filters, METADATA and scripts alike', () =>
    expectTheSame('openmetrics.own', 13));

  test('serves a scrape of node_exporter alike', () => expectTheSame('openmetrics.node.still', 150));

  test('describes a running node_exporter alike', async () => {
    const root = 'openmetrics.node.live';
    expect(await listing(ours, '-dmt', root)).toEqual(await listing(stock, '-dmt', root));
    const steady = ['node_memory_MemTotal_bytes', 'node_uname_info'].map((name) => `${root}.${name}`);
    expect(await ours.values(...steady)).toEqual(await stock.values(...steady));
  });

  test('has the same control metrics', async () => {
    const root = 'openmetrics.control';
    expect(await listing(ours, '-dm', root)).toEqual(await listing(stock, '-dm', root));
    expect(await control(ours, 'status_code')).toEqual(await control(stock, 'status_code'));
    const expected = await control(stock, 'status');
    for (const name of hasSamples ? WITH_REPEATS : []) {
      expected[`samples.${name}`] = expect.stringContaining("it replaces an earlier line's value");
    }
    expect(await control(ours, 'status')).toEqual(expected);
  });

  test('takes over the numbers that the stock agent gave', async () => {
    const series = ['x{a="1"} 1', 'x{a="é\\\\ 😀\\n"} 2', 'y{a="1"} 3'];
    fixture.source('moved', series.join('\n'));
    await expect.poll(() => listing(stock, '-m', 'openmetrics.moved')).not.toEqual({});
    const before = await listing(stock, '-fdm', 'openmetrics.moved');
    expect(Object.keys(before)).toHaveLength(2);
    fixture.source('moved', ['first 0', ...series.toReversed()].join('\n'));
    fixture.source('added', 'z 1\n');
    const variables = join(fixture.folder, 'var');
    cpSync(join(stock.folder, 'var'), variables, { recursive: true });
    const moved = await fixture.ours({ env: { PCP_VAR_DIR: variables } });
    const after = await listing(moved, '-fdm', 'openmetrics.moved');
    for (const name in before) expect(after[name].split('\n').sort()).toEqual(before[name].split('\n').sort());
  });
});
