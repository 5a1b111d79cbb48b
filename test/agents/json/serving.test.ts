import { execFileSync } from 'node:child_process';
import { readFileSync, rmSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { AGAIN, entry, list, single, JsonPmcd } from './fixture.js';

const pmcd = new JsonPmcd();
const disks = (...ids: unknown[]) => ({ disks: ids.map((id, n) => ({ id, n })) });
const DISKS = { metrics: [list('disks', entry('n'))] };

beforeAll(() => {
  pmcd.source('open/good', single(), { n: 1 });
  const types = { metrics: ['low', 'high', 'over', 'half', 'rounded', 'word', 'absent'].map((name) => entry(name)) };
  const data =
    '{"low":-9223372036854775808,"high":9223372036854775807,"over":9223372036854775808,"half":0.5,"rounded":9007199254740993.0,"word":"1"}';
  pmcd.source('open/types', types, data);
  pmcd.source('open/spaced', DISKS, disks('sd a', 'sd b', 7, null));
  const counting = `sh -c 'echo >> runs; echo "{\\"n\\": $(wc -l < runs), \\"disks\\": [{\\"id\\": 1, \\"n\\": $PPID}]}"'`;
  pmcd.source('trusted/counting', { 'data-exec': counting, metrics: [entry('n'), ...DISKS.metrics] });
  pmcd.source('open/windows', Buffer.from(`\ufeff${JSON.stringify(single())}\r\n`, 'utf16le'), '\ufeff{"n": 5}\r\n');
  return pmcd.start();
});
afterAll(() => pmcd.remove());

describe('values', () => {
  test('keeps 64 bits, and gives no value rather than a wrong one', async () => {
    expect(await pmcd.values('json.types')).toEqual({
      'json.types.low': { '': '-9223372036854775808' },
      'json.types.high': { '': '9223372036854775807' },
      ...Object.fromEntries(['over', 'half', 'rounded', 'word', 'absent'].map((name) => [`json.types.${name}`, {}])),
    });
    await pmcd.logs('json.types.absent: the data has no integer at "/absent"');
  });

  test('reads UTF-16 and a byte-order mark', async () => {
    expect(await pmcd.read('json.windows.n')).toEqual({ '': '5' });
  });

  test('serves indexes that differ only after a space, under names that stay', async () => {
    expect(await pmcd.read('json.spaced.disks.n')).toEqual({ 'sd a': '0', 'sd%20b': '1', 7: '2' });
    pmcd.write('open/spaced/data.json', disks('sd b', 'sd a'));
    expect(await pmcd.read('json.spaced.disks.n')).toEqual({ 'sd%20b': '0', 'sd a': '1' });
    pmcd.write('open/spaced/data.json', disks('sd a', 'sd'));
    expect(await pmcd.read('json.spaced.disks.n')).toEqual({ 'sd%20a': '0', sd: '1' });
    pmcd.write('open/spaced/data.json', disks('sd b'));
    expect(await pmcd.read('json.spaced.disks.n')).toEqual({ 'sd%20b': '0' });
  });

  test('runs a command once for each fetch of its source, and not for any other', async () => {
    const runs = async () => Number((await pmcd.fetch('json.counting'))['json.counting.n'].values['']);
    const before = await runs();
    await pmcd.fetch('json.good', 'json.nsources');
    expect(await runs()).toBe(before + 1);
  });

  test('takes json.debug through pmstore', async () => {
    await pmcd.client('pmstore', 'json.debug', '1');
    expect(await pmcd.read('json.debug')).toEqual({ '': '1' });
    await pmcd.read('json.good.n');
    await pmcd.logs(/Debug: json.good/);
    await pmcd.client('pmstore', 'json.debug', '0');
    expect(await pmcd.read('json.debug')).toEqual({ '': '0' });
  });

  test('does not wake while nobody asks', async () => {
    const agent = await pmcd.agentPid();
    const ticks = () => {
      const fields = readFileSync(`/proc/${agent}/stat`, 'utf8').split(') ')[1].split(' ');
      return Number(fields[11]) + Number(fields[12]);
    };
    const before = ticks();
    await sleep(1000);
    expect(ticks() - before).toBeLessThan(5);
  });
});

describe('changes', () => {
  test('follows a source that comes, changes, breaks and goes', async () => {
    pmcd.source('open/new-app', single(), { n: 1, m: 2 });
    await pmcd.eventually('json.new-app.n').toEqual({ '': '1' });
    pmcd.source('open/new-app', { metrics: [entry('m')] });
    await pmcd.eventually('json.new-app.m').toEqual({ '': '2' });
    expect(await pmcd.read('json.new-app.n')).toBe('unknown');
    pmcd.source('open/new-app', '{"metrics": [');
    const logAfterAsking = async () => (await pmcd.read('json.new-app.m'), pmcd.log('json'));
    await expect.poll(logAfterAsking, { timeout: 5000 }).toMatch(/new-app\/metadata.json: .*last good version/);
    expect(await pmcd.read('json.new-app.m')).toEqual({ '': '2' });
    rmSync(pmcd.at('open/new-app'), { recursive: true });
    await pmcd.eventually('json.new-app.m').toBe('unknown');
  });

  test('leaves a prefix with its source when one that is found earlier asks for it', async () => {
    pmcd.source('open/a-copy', single({ prefix: 'good' }), { n: 666 });
    const logAfterAsking = async () => (await pmcd.read('json.good.n'), pmcd.log('json'));
    await expect.poll(logAfterAsking, { timeout: 5000 }).toContain('left out, because json.good overlaps');
    expect(await pmcd.read('json.good.n')).toEqual({ '': '1' });
    rmSync(pmcd.at('open/a-copy'), { recursive: true });
  });

  test('follows config.json through its two places and its default, and keeps it while broken', async () => {
    pmcd.source('elsewhere/second', single(), { n: 2 });
    pmcd.source('tmp/json/third', single(), { n: 3 });
    pmcd.write('etc/json/config.json', { directory_list: [pmcd.at('elsewhere')] });
    pmcd.write('pmdas/json/config.json', '{"directory_list": ');
    const logAfterAsking = async () => (await pmcd.read('json.good.n'), pmcd.log('json'));
    await expect.poll(logAfterAsking, { timeout: 5000 }).toMatch(/config.json: .*stay as they were/);
    expect(await pmcd.read('json.good.n')).toEqual({ '': '1' });
    rmSync(pmcd.at('pmdas/json/config.json'));
    await pmcd.eventually('json.second.n').toEqual({ '': '2' });
    rmSync(pmcd.at('etc/json/config.json'));
    await pmcd.eventually('json.third.n').toEqual({ '': '3' });
    expect(await pmcd.read('json.nsources')).toEqual({ '': '1' });
    pmcd.configure();
    await pmcd.eventually('json.good.n').toEqual({ '': '1' });
  });

  test('keeps PMIDs and instance numbers over a restart, whatever was added in front', async () => {
    const numbers = async () => (await pmcd.client('pminfo', '-mdf', 'json.spaced.disks.n')).stdout;
    const before = await numbers();
    pmcd.source('open/aaa', single(), { n: 1 });
    pmcd.source('open/spaced', { metrics: [entry('first'), ...DISKS.metrics] });
    await pmcd.restart();
    expect(before).toContain('inst [1 or "sd%20b"]');
    expect(await numbers()).toBe(before);
  });
});

describe('bad sources', () => {
  const BAD: Record<string, [command: string | undefined, data: string | undefined, reason: string]> = {
    hangs: [`sh -c 'echo $$ > pid; exec sleep 60'`, undefined, 'no answer in time'],
    hangs_too: ['sleep 60', undefined, 'no answer in time'],
    endless: ['yes', undefined, 'larger than 16 MiB'],
    fails: [`sh -c 'echo no disk >&2; exit 2'`, undefined, 'no disk; exit status 2'],
    no_program: ['no-such-program', undefined, 'no such program'],
    half: [undefined, '{"n": 1', 'end of the document'],
    deep: [undefined, '['.repeat(100_000), 'deep'],
    dense: [undefined, `[${'{},'.repeat(2e6)}0]`, 'too many objects'],
    absent: [undefined, undefined, 'no such file'],
  };

  test('lose only their own values, and the log says why', async () => {
    for (const [name, [command, data]] of Object.entries(BAD)) {
      pmcd.source(`trusted/${name}`, single({ prefix: `bad.${name}`, 'data-exec': command }), data);
    }
    await pmcd.eventually('json.bad.absent.n').toBe(AGAIN);
    expect(await pmcd.values('json.bad', 'json.good')).toEqual({
      ...Object.fromEntries(Object.keys(BAD).map((name) => [`json.bad.${name}.n`, AGAIN])),
      'json.good.n': { '': '1' },
    });
    for (const [name, [, , reason]] of Object.entries(BAD)) await pmcd.logs(new RegExp(`bad.${name}: .*${reason}`));
  });

  test('are killed on timeout, then get only a short wait, and are served once they answer', async () => {
    const pid = readFileSync(pmcd.at('trusted/hangs/pid'), 'utf8').trim();
    const state = () => execFileSync('sh', ['-c', `ps -o stat= -p ${pid} || true`], { encoding: 'utf8' });
    await expect.poll(state).toMatch(/^(Z|$)/);
    pmcd.source('trusted/hangs', single({ prefix: 'bad.hangs', 'data-exec': `echo '{"n": 9}'` }));
    await pmcd.eventually('json.bad.hangs.n').toEqual({ '': '9' });
    const started = performance.now();
    expect(await pmcd.read('json.bad.hangs_too.n')).toBe(AGAIN);
    expect(performance.now() - started).toBeLessThan(2000);
    await pmcd.eventually('json.bad.hangs.n').toEqual({ '': '9' });
    // The agent kills this second run only if it lives to the deadline.
    await sleep(2500);
  });
});
