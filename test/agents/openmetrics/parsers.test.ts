import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import fc from 'fast-check';
import { afterAll, describe, expect, test, vi } from 'vitest';
import { parsePattern } from '../../../src/agents/openmetrics/config/pattern.js';
import { Rules } from '../../../src/agents/openmetrics/config/rules.js';
import { parseUrlFile } from '../../../src/agents/openmetrics/config/url-file.js';
import { describe as descriptionOf } from '../../../src/agents/openmetrics/metrics/description.js';
import { parseNetrc } from '../../../src/agents/openmetrics/fetch/netrc.js';
import { proxyFor } from '../../../src/agents/openmetrics/fetch/proxy.js';
import { Collection } from '../../../src/agents/openmetrics/metrics/collection.js';
import { describe as describeMetric } from '../../../src/agents/openmetrics/metrics/description.js';
import { NameTree, sanitizeName } from '../../../src/agents/openmetrics/metrics/names.js';
import { SourceNumbers, Table } from '../../../src/agents/openmetrics/numbering/numbering.js';
import { CommentIndex } from '../../../src/agents/openmetrics/text/comments.js';
import { decode } from '../../../src/agents/openmetrics/text/encoding.js';
import { batchesOf, MAX_LINE_LENGTH, MAX_SAMPLES } from '../../../src/agents/openmetrics/text/exposition.js';
import { parseSeries } from '../../../src/agents/openmetrics/text/series.js';
import { TruncationDetector } from '../../../src/agents/openmetrics/text/truncation.js';
import { parseValue } from '../../../src/agents/openmetrics/text/value.js';
import { log } from '../../../src/pmda/index.js';
import { mutated } from '../../mutated.js';

const folder = (process.env.PCP_VAR_DIR = mkdtempSync(join(tmpdir(), 'openmetrics-')));
afterAll(() => rmSync(folder, { recursive: true, force: true, maxRetries: 5 }));
vi.spyOn(log, 'warn').mockReturnValue();

const TEXT = `# HELP a_seconds Time\\nand more
# TYPE a_seconds histogram
a_seconds_bucket{le="0.1",path="C:\\\\\\"x\\""} 8 123 # {id="a"} 1
a_seconds_count 17
# PCP5 b.c 1.2.3 u64 1.2 counter Kbyte
b_c {instname="x y",} 18446744073709551615
# EOF
`;
const URL_FILE = `# A comment
https://me:SECRET@example.invalid/metrics
HEADER: Authorization: Bearer SECRET
FILTER: EXCLUDE LABEL (?i)a[[:digit:]]+
METADATA: ^b u32 PM_INDOM_NULL counter count
`;

const word = fc.stringMatching(/^[a-z][a-z0-9_]{0,5}$/);
const labelValue = fc.string({ unit: fc.constantFrom(...'a "\\\n{},=#né😀') });
const samples = fc.array(
  fc.record({
    name: word,
    labels: fc.uniqueArray(fc.tuple(word, labelValue), { selector: ([name]) => name }),
    value: fc.double({ noNaN: false }).filter((value) => !Object.is(value, -0)),
    gap: fc.constantFrom('', ' ', '\t '),
    tail: fc.constantFrom('', ' 123', ' -1.5 # {id="}"} 1', '\r'),
  }),
);

function samplesIn(text: string, refused: string[] = []) {
  return [...batchesOf(Buffer.from(text), (line, reason) => refused.push(`${line}: ${reason}`))].flat();
}

let sources = 0;
async function collection() {
  const made = new Collection(new Rules(), new SourceNumbers(await Table.open(144, 'clusters'), 'test', ++sources));
  return async (text: string) => {
    await made.update(Buffer.from(text), () => {});
    return [...made.metricIds.keys()].flatMap(({ sampleName, rows }) =>
      rows.map(({ name, value }) => [`${sampleName} ${name}`.trim(), value] as const),
    );
  };
}

describe('an exposition', () => {
  test('gives back the samples that were written', () => {
    const escaped = (text: string) => text.replace(/[\\"]/g, '\\$&').replaceAll('\n', '\\n');
    fc.assert(
      fc.property(samples, (written) => {
        const lines = written.map(({ name, labels, value, gap, tail }) => {
          const pairs = labels.map(([label, text]) => `${gap}${label}${gap}=${gap}"${escaped(text)}"${gap}`);
          const braces = labels.length > 0 || gap ? `${gap}{${pairs.join()}}` : '';
          return `${gap}${name}${braces} ${String(value).replace('Infinity', 'Inf')}${tail}\n`;
        });
        const read = samplesIn(lines.join('')).map(({ key, value }) => [parseSeries(key), parseValue(value, 'double')]);
        const sorted = (labels: [string, string][]) => labels.toSorted(([a], [b]) => (a < b ? -1 : 1));
        expect(read).toEqual(
          written.map(({ name, labels, value }) => [{ name, isQuoted: false, labels: sorted(labels) }, value]),
        );
      }),
    );
  });

  test('does not throw when damaged, and does not affect the next scrape', async () => {
    const update = await collection();
    const expected = await update(TEXT);
    expect(expected).toContainEqual(['b_c x y', 2n ** 64n - 1n]);
    const property = fc.asyncProperty(mutated(TEXT), async (text) => {
      await update(text);
      expect(await update(TEXT)).toEqual(expected);
    });
    await fc.assert(property, { numRuns: 500 });
  });

  test('gives one line of help whatever its comments hold', () => {
    const property = fc.property(mutated(TEXT), (text) => {
      const comments = new CommentIndex();
      for (const { key } of [...batchesOf(Buffer.from(text), () => {}, comments)].flat()) {
        expect(describeMetric('a', comments.about(parseSeries(key)?.name ?? ''), undefined).help).not.toMatch(/[\n\0]/);
      }
    });
    fc.assert(property, { numRuns: 1000 });
  });

  test('gives no wrong value wherever a file is cut', () => {
    const whole = samplesIn(TEXT).map(({ key, value }) => key + value);
    const truncation = new TruncationDetector(true);
    truncation.trim(Buffer.from(TEXT), false);
    for (let length = 0; length < TEXT.length - 1; length++) {
      const { text, warning } = truncation.trim(Buffer.from(TEXT.slice(0, length)), false);
      const read = samplesIn(String(text)).map(({ key, value }) => key + value);
      expect([read, warning]).toEqual([whole.slice(0, read.length), expect.stringContaining('half written')]);
    }
  });

  test('loses its unterminated last line if it is OpenMetrics without "# EOF"', () => {
    const text = Buffer.from('a 1\nb 12');
    expect(new TruncationDetector(false).trim(text, false)).toEqual({ text });
    expect(new TruncationDetector(false).trim(text, true)).toEqual({
      text: Buffer.from('a 1\n'),
      warning: expect.stringContaining('"# EOF" is missing'),
    });
  });

  test('gives a series its number again after it was forgotten', async () => {
    const update = await collection();
    const many = (from: number) => Array.from({ length: 3000 }, (_, n) => `a{n="${from + n}"} 1\n`).join('');
    const first = await update(many(0));
    await update(many(3000));
    expect(await update(many(0))).toEqual(first);
  });

  test('has limits, and does not backtrack on a line that is nearly valid', () => {
    const refused: string[] = [];
    expect(samplesIn(`a{b="${'c'.repeat(MAX_LINE_LENGTH)}"} 1\nd 1\n`, refused)).toHaveLength(1);
    expect(refused).toEqual(['1: the line is too long']);
    expect(() => samplesIn('a 1\n'.repeat(MAX_SAMPLES + 1))).toThrow('more than');
    const start = performance.now();
    for (const chunk of [' ', 'a', '\\"', 'a="",', '"', '1']) {
      const long = chunk.repeat(MAX_LINE_LENGTH / chunk.length);
      for (const key of [`a{${long}!}`, `a{b="${long}}`, `a{b=""${long}!}`]) parseSeries(key);
      for (const open of ['a{', 'a{b="']) samplesIn(`${open}${long.slice(12)} 1\n`);
      parseValue(`${long}x`, 'u64');
    }
    expect(performance.now() - start).toBeLessThan(1000);
  });

  test.each(['', '0x10', '1,5', '1e', '1_000', '--1', 'Infinit'])('has no number "%s"', (text) => {
    expect(parseValue(text, 'double')).toBeUndefined();
  });

  test('takes units from # UNIT where the name has none', () => {
    expect(describeMetric('size_total', { UNIT: 'bytes' }, undefined).units).toBe('byte');
  });

  test('gives back quoted names, wherever they stand, and each has a name in PCP', () => {
    const quoted = (text: string) => `"${text.replace(/[\\"]/g, '\\$&').replaceAll('\n', '\\n')}"`;
    const anyName = fc.string({ unit: fc.constantFrom(...'a_1.:-/ "\\\n{},=#é😀'), minLength: 1 });
    const property = fc.property(anyName, anyName, labelValue, fc.boolean(), (name, label, text, isLast) => {
      const items = [quoted(name), `${quoted(label)}=${quoted(text)}`];
      const comments = new CommentIndex();
      const written = `# TYPE ${quoted(name)} counter\n{${(isLast ? items.reverse() : items).join()}} 7\n`;
      const [[{ key, value }]] = batchesOf(Buffer.from(written), () => {}, comments);
      expect([parseSeries(key), value]).toEqual([{ name, isQuoted: true, labels: [[label, text]] }, '7']);
      const { leaf, semantics } = describeMetric(sanitizeName(name), comments.about(name), undefined);
      expect([new NameTree().add(leaf), semantics]).toEqual([{ leaf }, 'counter']);
    });
    fc.assert(property, { numRuns: 1000 });
  });

  test.each(['{}', '{a="b"}', '{""}', 'a{"b"}', '{"a","b"}', '{a}'])('has no series %s', (key) => {
    expect(parseSeries(key)).toBeUndefined();
  });

  test.each([
    ['u32', '4294967295', '4294967296 -1 1.5 NaN'],
    ['i32', '-2147483648', '2147483648 Inf'],
    ['u64', '18446744073709551615', '18446744073709551616 -1 2e19'],
    ['i64', '-9223372036854775808', '9223372036854775808'],
    ['float', '1', '1e39'],
    ['double', '1', '1e309'],
  ] as const)('has only values that fit a %s', (type, fits, others) => {
    expect(String(parseValue(fits, type))).toBe(fits);
    for (const text of others.split(' ')) expect(parseValue(text, type), text).toBeUndefined();
  });

  test('keeps its lines in UTF-8 beside one in Latin-1', () => {
    const { text, warning } = decode(Buffer.concat([Buffer.from('\ufeffé\nb\n'), Buffer.from('è\nà', 'latin1')]));
    expect([String(text), warning]).toEqual(['é\nb\nè\nà', 'line 3: it is not UTF-8, and was read as Latin-1']);
  });
});

describe('a .url file', () => {
  test('gives errors with a line number and no secret when damaged', () => {
    const property = fc.property(mutated(URL_FILE), (text) => {
      let warning = 'line 0: ';
      try {
        parseUrlFile(text);
      } catch (error) {
        warning = (error as Error).message;
      }
      expect(warning).toMatch(/^line \d+: |^it holds no URL/);
      expect(warning).not.toMatch(/SECRET|Bearer/);
    });
    fc.assert(property, { numRuns: 2000 });
  });

  test('may be an Internet shortcut', () => {
    expect(parseUrlFile('[InternetShortcut]\r\nURL=file:///a\r\nIconIndex=0\r\n').url).toBe('file:///a');
  });

  test.each([
    ['go_', 'go_threads', 'cargo_x'],
    ['a|b$', 'b', 'cb'],
    ['(?i)GO\\Z', 'go', 'gone'],
    ['(?P<x>.)(?P=x)', 'aa', 'ab'],
    ['job:[[:digit:]]{,2}$', 'job:12', 'job:123'],
  ])('has the pattern %s match from the start of a name', (pattern, yes, no) => {
    expect([yes, no].map((name) => parsePattern(pattern).test(name))).toEqual([true, false]);
  });
});

test('reads a .netrc past comments and macros, and whatever it can of a damaged one', () => {
  const text =
    '# machine no\r\nmachine A.test login me\n password #1\nmacdef init\nmachine no\n\ndefault user "a b" password c\\"';
  expect(parseNetrc(text)).toEqual([
    { machine: 'a.test', user: 'me', password: '#1' },
    { machine: undefined, user: 'a b', password: 'c"' },
  ]);
  fc.assert(fc.property(mutated(text), (damaged) => void expect(() => parseNetrc(damaged)).not.toThrow()));
});

test.each([
  ['http://a.b.test/', 'x.test, b.test', false],
  ['http://a.b.test/', '.B.test', false],
  ['http://ab.test/', 'b.test', true],
  ['http://b.test/', '*', false],
  ['http://b.test:81/', 'b.test:81', false],
  ['http://b.test/', 'b.test:81', true],
  ['http://192.0.2.9/', '192.0.2.0/28', false],
  ['http://192.0.2.99/', '192.0.2.0/28,2.99,192.0.2.0/77', true],
  ['http://[2001:db8::1]/', '2001:db8::/32', false],
  ['http://[2001:db8::1]/', '[2001:db8::1]:80', false],
  ['https://b.test/', '', false],
  ['http://localhost/', '', false],
])('chooses for %s, with no_proxy "%s", a proxy: %s', (url, exempt, isProxied) => {
  const proxy = proxyFor(new URL(url), { HTTP_PROXY: 'proxy.test:3128', no_proxy: exempt });
  expect(proxy?.href).toBe(isProxied ? 'http://proxy.test:3128/' : undefined);
});

test.each([
  ['open_count', 'gauge', 'instant'],
  ['memory_total_bytes', 'gauge', 'instant'],
  ['queue_bucket_sum', 'gaugehistogram', 'instant'],
  ['total_wait_seconds', 'summary', 'instant'],
  ['total_wait_seconds_sum', 'summary', 'counter'],
  ['open_count', 'untyped', 'counter'],
  ['open', 'counter', 'counter'],
])('takes %s of the type %s for %s', (name, TYPE, semantics) => {
  expect(descriptionOf(name, { TYPE }, undefined).semantics).toBe(semantics);
});
