import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import fc from 'fast-check';
import { afterAll, describe, expect, test, vi } from 'vitest';
import { parsePattern } from '../../../src/agents/openmetrics/config/pattern.js';
import { Rules } from '../../../src/agents/openmetrics/config/rules.js';
import { parseUrlFile } from '../../../src/agents/openmetrics/config/url-file.js';
import { Collection } from '../../../src/agents/openmetrics/metrics/collection.js';
import { describe as describeMetric } from '../../../src/agents/openmetrics/metrics/description.js';
import { SourceNumbers, Table } from '../../../src/agents/openmetrics/numbers.js';
import { parsePickledList } from '../../../src/agents/openmetrics/stock-numbers.js';
import { Ending } from '../../../src/agents/openmetrics/text/ending.js';
import { batchesOf, MAX_LINE_LENGTH, MAX_SAMPLES } from '../../../src/agents/openmetrics/text/exposition.js';
import { parseSeries } from '../../../src/agents/openmetrics/text/series.js';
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
  const made = new Collection(new Rules(), new SourceNumbers(await Table.open('clusters'), 'test', ++sources));
  return async (text: string) => {
    await made.take(Buffer.from(text), () => {});
    return [...made.placed.keys()].flatMap(({ sampleName, rows }) =>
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
        expect(read).toEqual(written.map(({ name, labels, value }) => [{ name, labels: sorted(labels) }, value]));
      }),
    );
  });

  test('is never thrown at when it is damaged, and leaves no trace in the next reading', async () => {
    const take = await collection();
    const expected = await take(TEXT);
    expect(expected).toContainEqual(['b_c x y', 2n ** 64n - 1n]);
    const property = fc.asyncProperty(mutated(TEXT), async (text) => {
      await take(text);
      expect(await take(TEXT)).toEqual(expected);
    });
    await fc.assert(property, { numRuns: 500 });
  });

  test('is described whatever its comments hold', () => {
    const property = fc.property(mutated(TEXT), (text) => {
      for (const { comments } of samplesIn(text))
        expect(describeMetric('a', comments, undefined).help).not.toContain('\n');
    });
    fc.assert(property, { numRuns: 1000 });
  });

  test('gives no wrong value wherever a file is cut', () => {
    const whole = samplesIn(TEXT).map(({ key, value }) => key + value);
    const ending = new Ending(true);
    ending.trim(Buffer.from(TEXT), false);
    for (let length = 0; length < TEXT.length - 1; length++) {
      const { text, complaint } = ending.trim(Buffer.from(TEXT.slice(0, length)), false);
      const read = samplesIn(String(text)).map(({ key, value }) => key + value);
      expect([read, complaint]).toEqual([whole.slice(0, read.length), expect.stringContaining('half written')]);
    }
  });

  test('gives a series its number again after it was forgotten', async () => {
    const take = await collection();
    const many = (from: number) => Array.from({ length: 3000 }, (_, n) => `a{n="${from + n}"} 1\n`).join('');
    const first = await take(many(0));
    await take(many(3000));
    expect(await take(many(0))).toEqual(first);
  });

  test('has limits, and takes no long time over a line that is nearly right', () => {
    const refused: string[] = [];
    expect(samplesIn(`a{b="${'c'.repeat(MAX_LINE_LENGTH)}"} 1\nd 1\n`, refused)).toHaveLength(1);
    expect(refused).toEqual(['1: the line is too long']);
    expect(() => samplesIn('a 1\n'.repeat(MAX_SAMPLES + 1))).toThrow('more than');
    const start = performance.now();
    for (const piece of [' ', 'a', '\\"', 'a="",', '"', '1']) {
      const long = piece.repeat(MAX_LINE_LENGTH / piece.length);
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
    expect(describeMetric('size_total', { UNIT: 'size bytes' }, undefined).units).toBe('byte');
    expect(describeMetric('other', { UNIT: 'size bytes' }, undefined).units).toBe('none');
  });
});

describe('a .url file', () => {
  test('is read or refused by line, never quoted, when it is damaged', () => {
    const property = fc.property(mutated(URL_FILE), (text) => {
      let complaint = 'line 0: ';
      try {
        parseUrlFile(text);
      } catch (error) {
        complaint = (error as Error).message;
      }
      expect(complaint).toMatch(/^line \d+: |^it holds no URL/);
      expect(complaint).not.toMatch(/SECRET|Bearer/);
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

test("reads the stock agent's tables, and what it can of a damaged one", () => {
  const pickle = '(lp0\nVcontrol\np1\naVa\\u005cb\\U0001f600\np2\naV\np3\na.I01\n.';
  expect(parsePickledList(pickle)).toEqual(['control', 'a\\b😀', '']);
  fc.assert(fc.property(mutated(pickle), (text) => Array.isArray(parsePickledList(text))));
});
