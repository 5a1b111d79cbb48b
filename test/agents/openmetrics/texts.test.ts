import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { parseLabels } from '../../pminfo.js';
import type { PrivatePmcd } from '../../private-pmcd.js';
import { control, Fixture } from './fixture.js';

const fixture = new Fixture();
let pmcd: PrivatePmcd;
beforeAll(async () => void (pmcd = await fixture.ours()));
afterAll(() => fixture.remove());

const status = async (source: string) => (await control(pmcd, 'status'))[source];
const info = async (flags: string, name: string) => (await pmcd.client('pminfo', flags, `openmetrics.${name}`)).stdout;

/** Adds a source, and gives its values by their names within it. */
async function served(name: string, text: string | Buffer, ...lines: string[]) {
  fixture.source(name, text, ...lines);
  await expect.poll(() => status(name), { timeout: 8000 }).toMatch(/^(success|incomplete|failed)/);
  const values = await pmcd.values(`openmetrics.${name}`).catch(() => ({}));
  return Object.fromEntries(
    Object.entries(values).map(([key, each]) => [key.slice(`openmetrics.${name}.`.length), each]),
  );
}

describe('a comment', () => {
  test('describes its own family, wherever it stands, and no other', async () => {
    const text = `# TYPE later counter
# HELP jobs Jobs done.
# TYPE jobs counter
# UNIT jobs bytes
jobs 1
jobs_waiting 2
depth 3
# TYPE time histogram
time_bucket{le="1"} 4
# A remark.
time_count 4
other_bucket 5
# PCP5 re.named 1.2.3 u32 PM_INDOM_NULL counter Kbyte
re_named 6
next 7
later 8
`;
    const values = await served('typed', text);
    const described = async (name: string) => {
      const [, semantics, units] = /Semantics: (\w+) +Units: (\w+)/.exec(await info('-d', `typed.${name}`))!;
      return [name, `${semantics} ${units}`];
    };
    expect(Object.fromEntries(await Promise.all(Object.keys(values).map(described)))).toEqual({
      jobs: 'counter byte',
      jobs_waiting: 'instant none',
      depth: 'instant none',
      time_bucket: 'counter count',
      time_count: 'counter count',
      other_bucket: 'instant none',
      're.named': 'counter Kbyte',
      next: 'instant none',
      later: 'counter none',
    });
    expect((await info('-t', 'typed')).match(/Jobs done/g)).toHaveLength(1);
  });
});

describe('the status and the log report', () => {
  const latin1 = Buffer.from('a{k="é"} 1\na{k="è"} 2\n', 'latin1');
  const b = { b: { '': '2' } };
  test.each<[string, string | Buffer, string[], object, string]>([
    [
      'filtered',
      'a{k="1",p="1"} 1\na{k="1",p="2"} 2\n',
      ['FILTER: EXCLUDE LABEL p'],
      { a: { '0 k:1': '2' } },
      'as a FILTER hides',
    ],
    ['optional', 'b{p="1"} 1\nb{p="2"} 2\n', ['FILTER: OPTIONAL LABEL p'], { b: { '0 ': '2' } }, 'as a FILTER hides'],
    ['singular', 'b{p="1"} 1\nb{p="2"} 2\n', ['METADATA: b u32 PM_INDOM_NULL instant'], b, 'is PM_INDOM_NULL'],
    ['repeated', 'b 1\nb 2\n', [], b, "line 2: it replaces an earlier line's value"],
    ['grouped', 'size 1 234 567\nweight 5 kg\nb 2 1700000000000 # {id="1"} 1\n', [], b, 'follows the value (2 lines)'],
    [
      'unfit',
      'a -1\nb 2\n',
      ['METADATA: . u32 none instant'],
      { a: {}, ...b },
      'line 1: the value does not fit the type u32',
    ],
    ['zeroed', 'b 2\nqueue 45\0\0\0\n', [], b, 'line 2: the value is not a number'],
    ['branch', 'a:x 1\na 3\nb 2\n', [], { 'a.x': { '': '1' }, ...b }, "line 2: in PCP, the metric's name is that of"],
    ['latin', latin1, [], { a: { '0 k:é': '1', '1 k:è': '2' } }, 'line 1: it is not UTF-8'],
    ['login', '\n<!DOCTYPE html>\n<pre>\nError 401\n</pre>\n', [], {}, 'it is HTML or XML'],
    ['page', '<html><body>Sign in</body></html>', [], {}, 'it is HTML or XML'],
    ['json', '{"error": "denied"}\n', [], {}, 'no line gave a value'],
  ])('what is lost: %s', async (name, text, lines, values, reason) => {
    expect(await served(name, text, ...lines)).toEqual(values);
    expect(await status(name)).toMatch(Object.keys(values).length > 0 ? /^incomplete: / : /^failed: /);
    expect(await status(name)).toContain(reason);
    expect(
      pmcd
        .log('openmetrics')
        .match(new RegExp(`Warning: ${name}: .*`, 'g'))
        ?.join(),
    ).toContain(reason);
  });

  test('a name that another source has', async () => {
    await served('db.main', 'up 1\n');
    await served('db', 'main:up 2\n');
    const both = [await status('db'), await status('db.main')].sort();
    expect(both).toEqual(['incomplete: openmetrics.db.main.up clashes with a name of another source', 'success']);
  });

  test('a source that has become empty', async () => {
    await served('silent', 'up 1\n');
    fixture.expose('silent', '');
    expect(await pmcd.values('openmetrics.silent')).toEqual({ 'openmetrics.silent.up': {} });
    expect(await status('silent')).toBe('incomplete: it has no samples any more');
  });
});

describe('a source may have', () => {
  test('quoted names, and a NUL in a label', async () => {
    const text = `# TYPE "rpc.calls" counter
{"rpc.calls",peer="a"} 7
{"net.peer"="b", "rpc.calls"} 8
{"rpc.calls.failed"} 1
{"disk/free space"} 2
odd{k="a\0b"} 3
odd{k="a\0c"} 4
`;
    expect(await served('quoted', text)).toEqual({
      'rpc.calls': { '0 peer:a': '7', '1 net.peer:b': '8' },
      rpc_calls_failed: { '': '1' },
      disk_free_space: { '': '2' },
      odd: { '0 k:a\\x00b': '3', '1 k:a\\x00c': '4' },
    });
    expect(await status('quoted')).toBe('success');
    expect(await info('-d', 'quoted.rpc.calls')).toContain('Semantics: counter');
    expect(parseLabels(await info('-fl', 'quoted.rpc.calls'))['1 net.peer:b']).toMatchObject({ net_peer: 'b' });
  });

  test('lines that the stock agent ignores, and METADATA in any case', async () => {
    const passed = [
      'FILTER: INCLUDE .*',
      'FILTER: EXCLUDE metric a',
      'HEADER: nothing',
      'METADATA: a u32',
      'TIMEOUT: 5',
    ];
    const lines = [...passed, 'FILTER: exclude METRIC b', 'METADATA: a U64 pm_indom_null Counter KBYTE'];
    expect(await served('lax', 'a{k="v"} 1\nb 2\n', ...lines)).toEqual({ a: { '': '1' } });
    expect(await info('-d', 'lax.a')).toMatch(/64-bit unsigned int +InDom: PM_INDOM_NULL[^]*counter +Units: Kbyte/);
    expect(pmcd.log('openmetrics').match(/(?<=lax.url: line )\d(?=: ignored)/g)).toEqual([...'23456']);
  });
});
