import { appendFileSync, existsSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, beforeEach, describe, expect, test } from 'vitest';
import { parseLabels } from '../pminfo.js';
import { hosted, PrivatePmcd, runProgram } from '../private-pmcd.js';
import { agent } from './sample/agent.js';

const sample = hosted(agent, join(import.meta.dirname, 'sample/main.ts'));
const pmcd = new PrivatePmcd([sample]);
const AGAIN = 'Try again. Information not currently available';

function setScenario(scenario: object) {
  writeFileSync(join(pmcd.folder, 'var/scenario.new'), JSON.stringify(scenario));
  renameSync(join(pmcd.folder, 'var/scenario.new'), join(pmcd.folder, 'var/scenario.json'));
}
const value = async (metric: string) => (await pmcd.fetch(metric))[metric].values[''];
const shelfNumbers = async () => (await pmcd.fetch('sample.shelf.letters'))['sample.shelf.letters'].numbers;

beforeAll(() => (setScenario({}), pmcd.start()));
beforeEach(() => setScenario({ shelves: ['aa', 'b', 'ccc d'] }));
afterAll(() => pmcd.remove());

describe('values', () => {
  test('keeps all 64 bits, under either name', async () => {
    expect(await value('sample.largest')).toBe('18446744073709551615');
    expect(await value('sample.also.largest')).toBe('18446744073709551615');
  });

  test('describes a metric as it was declared', async () => {
    const { stdout } = await pmcd.client('pminfo', '-dmtT', 'sample.speed', 'sample.largest');
    expect(stdout).toMatch(/sample.speed PMID: 400.0.1 \[A speed\]\n.*Type: double.*\n.*discrete +Units: Kbyte \/ sec/);
    expect(stdout).toMatch(/64-bit unsigned int.*\n.*counter +Units: byte\nHelp:\nAll 64 bits are set./);
  });

  test('gives no value where its type would change it, and logs why', async () => {
    expect(await pmcd.values('sample.fraction')).toEqual({ 'sample.fraction': {} });
    await expect.poll(() => pmcd.log('sample')).toContain('sample.fraction: left out a value that does not fit');
  });

  test('leaves out only the instance that has no value or throws', async () => {
    expect(await pmcd.values('sample.shelf')).toEqual({
      'sample.shelf.letters': { aa: '2', b: '1', 'ccc d': '5' },
      'sample.shelf.unless_b': { aa: 'AA', 'ccc d': 'CCC D' },
      'sample.shelf.throws_for_b': { aa: '1', 'ccc d': '1' },
    });
  });

  test('reads once for all families that share a reading, and afresh for each fetch', async () => {
    const before = Number(await value('sample.shared.a'));
    const next = { '': String(before + 1) };
    expect(await pmcd.values('sample.shared')).toEqual({ 'sample.shared.a': next, 'sample.shared.b': next });
  });

  test('merges the labels of the agent, the metric and the instance', async () => {
    const labels = async (metric: string) => parseLabels((await pmcd.client('pminfo', '-fl', metric)).stdout);
    expect((await labels('sample.largest'))['']).toMatchObject({ agent: 'sample', site: 'lab', role: 'limit' });
    expect((await labels('sample.shelf.letters'))['ccc d']).toMatchObject({ site: 'lab', first: 'c' });
  });

  test.each([
    ['i32', '-2147483648'],
    ['u32', '4294967295'],
    ['i64', '-9223372036854775807'],
    ['u64', '18446744073709551614'],
    ['float', '1.5'],
    ['double', '-2.25e+100'],
    ['string', 'naïve text'],
  ])('stores a %s', async (type, given) => {
    expect((await pmcd.client('pmstore', '--', `sample.store.${type}`, given)).status).toBe(0);
    expect(await value(`sample.store.${type}`)).toBe(given);
  });

  test('refuses a store into a metric that takes none', async () => {
    const { stdout, stderr } = await pmcd.client('pmstore', 'sample.largest', '1');
    expect(stdout + stderr).toContain('No permission');
  });
});

describe('instances', () => {
  test("tells a family which instances a client's profile wants, and sends only those", async () => {
    const { stdout } = await pmcd.client('pmval', '-s1', '-i', 'ccc', 'sample.shelf.letters');
    expect(stdout.trim().split('\n').at(-1)!.trim()).toBe('5');
    expect(await value('sample.wanted')).toBe('ccc d');
  });

  test('leaves out a name that PCP could not tell from another', async () => {
    setScenario({ shelves: ['x 1', 'x 2', '', 'y'] });
    expect(Object.keys(await shelfNumbers())).toEqual(['x 1', 'y']);
  });

  test('serves and labels 20,000 instances', async () => {
    setScenario({ shelves: Array.from({ length: 20_000 }, (_, index) => `s${index}`) });
    const labels = parseLabels((await pmcd.client('pminfo', '-fl', 'sample.shelf.letters')).stdout);
    expect(Object.values(labels).filter(({ first }) => first === 's')).toHaveLength(20_000);
  });

  test('keeps numbers across a restart, and gives a new name an unused one', async () => {
    const before = await shelfNumbers();
    setScenario({ shelves: ['new', 'ccc d', 'aa'] });
    await pmcd.restart();
    const { new: added, ...after } = await shelfNumbers();
    expect(after).toEqual({ aa: before.aa, 'ccc d': before['ccc d'] });
    expect(Object.values(before)).not.toContain(added);
  });

  test('keeps the undamaged numbers of a damaged file', async () => {
    const before = await shelfNumbers();
    await pmcd.stop();
    const path = join(pmcd.folder, 'var/config/sample/400.1.instances');
    writeFileSync(path, readFileSync(path, 'utf8').replace('"b"', '"\0"'));
    appendFileSync(path, '99999 torn');
    await pmcd.start();
    const after = await shelfNumbers();
    expect(after).toEqual({ ...before, b: expect.toSatisfy((number) => number > 20_000) });
    await pmcd.restart();
    expect(await shelfNumbers()).toEqual(after);
  });
});

describe('names that change', () => {
  test('follows metrics as they come and go, and leaves out one that is wrong', async () => {
    setScenario({ extras: ['one', 'deep.two', 'not a name'] });
    expect(await pmcd.values('extra')).toEqual({ 'extra.one': { '': '0' }, 'extra.deep.two': { '': '1' } });
    expect((await pmcd.client('pminfo', '400.100.1')).stdout).toContain('extra.deep.two');
    setScenario({ extras: ['three'] });
    expect(await pmcd.values('extra')).toEqual({ 'extra.three': { '': '0' } });
    expect((await pmcd.client('pminfo', 'extra.one')).stderr).toContain('Unknown metric name');
  });
});

describe('errors', () => {
  test('gives a throw as PM_ERR_AGAIN and a PcpError as itself, sparing the other metrics', async () => {
    expect(await pmcd.values('sample.throws', 'sample.refused', 'sample.speed')).toEqual({
      'sample.throws': AGAIN,
      'sample.refused': 'No permission to perform requested operation',
      'sample.speed': { '': '0.5' },
    });
    await expect.poll(() => pmcd.log('sample')).toContain('refused: not\\x0ayours');
    expect((await pmcd.values('sample.agent.errors'))['sample.agent.errors']).toMatchObject({ refused: '1' });
  });

  test('answers an unknown PMID with PM_ERR_PMID', async () => {
    const script = `open pipe ${sample.command.join(' ')} -l ${pmcd.folder}/dbpmda.log\ndesc 400.9.9\nfetch 400.9.9\n`;
    const { stdout } = await runProgram('dbpmda', ['-n', pmcd.namespace, '-q', '20'], pmcd.env, script);
    expect(stdout.match(/Unknown or illegal metric identifier/g)).toHaveLength(2);
  });

  test('gives up on a slow family alone, and does not ask it again while its reading is pending', async () => {
    const calls = Number(await value('sample.slow_readings'));
    setScenario({ slow: true });
    for (let round = 0; round < 3; round++) {
      expect(await pmcd.values('sample.slow', 'sample.speed')).toEqual({
        'sample.slow': AGAIN,
        'sample.speed': { '': '0.5' },
      });
    }
    expect(Number(await value('sample.slow_readings'))).toBe(calls + 1);
    expect((await pmcd.values('sample.agent.timeouts'))['sample.agent.timeouts']).toMatchObject({ slow: '3' });
    setScenario({});
    await expect.poll(() => value('sample.slow')).toBe('1');
  });

  test('survives stray output and stray errors, which reach the log', async () => {
    const pid = await value('sample.pid');
    expect(await value('sample.noisy')).toBe('1');
    await expect.poll(() => pmcd.log('sample')).toMatch(/a stray line[^]*stray rejection[^]*SyntaxError/);
    expect(await value('sample.pid')).toBe(pid);
  });

  test('answers pmcd even while the event loop is blocked', async () => {
    const pid = await value('sample.pid');
    const { stdout, stderr } = await pmcd.client('pminfo', '-f', 'sample.stuck');
    expect(stdout + stderr).toContain(AGAIN);
    expect(await value('sample.pid')).toBe(pid);
  });

  test('turns debug logging on and off through pmstore', async () => {
    await pmcd.client('pmstore', 'sample.control.debug', '1');
    await shelfNumbers();
    await expect.poll(() => pmcd.log('sample')).toMatch(/Debug: sample.shelf.letters: 3 rows/);
    expect((await pmcd.client('pmstore', 'sample.control.debug', '2')).status).not.toBe(0);
    await pmcd.client('pmstore', 'sample.control.debug', '0');
    expect(await value('sample.control.debug')).toBe('0');
  });

  test('exits when pmcd is killed', async () => {
    const pid = await value('sample.pid');
    const isRunning = () => existsSync(`/proc/${pid}`) && !/\) Z/.test(readFileSync(`/proc/${pid}/stat`, 'utf8'));
    expect(isRunning()).toBe(true);
    await pmcd.stop('SIGKILL');
    await expect.poll(isRunning, { timeout: 10_000 }).toBe(false);
  });
});
