import fc from 'fast-check';
import { execFileSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, expect, test } from 'vitest';
import { readConfiguration } from '../../../src/agents/dm/configuration/file.js';
import { invalidRules, unusedRules } from '../../../src/agents/dm/configuration/rule-warnings.js';
import { BraceExpander } from '../../../src/agents/dm/configuration/brace-expansion.js';
import { parsePattern } from '../../../src/agents/dm/configuration/pattern.js';
import { isIncluded, parseConfiguration, layoutToKeep } from '../../../src/agents/dm/configuration/rules.js';
import { mutated } from '../../mutated.js';

const folder = mkdtempSync(join(tmpdir(), 'configuration-'));
afterAll(() => rmSync(folder, { recursive: true }));

const TEXT =
  'exclude *-swap\ninclude vg0-*  # ours\nexclude *\nleave *é\nkeep vg0-db bounds=500us,1s areas=16\nkeep * bounds=none\n';
const NAMES = ['vg0-swap', 'vg0-db', 'vg0-é', 'vg0-web', 'other'];
const DECISIONS = [
  [false, undefined],
  [true, { areas: 16, boundsNs: [500_000n, 1_000_000_000n] }],
  [true, undefined],
  [true, { areas: 1, boundsNs: [] }],
  [false, undefined],
];

test.each([
  ['as it is', Buffer.from(TEXT)],
  ['with a BOM and CRLF', Buffer.from(`\ufeff${TEXT.replaceAll('\n', '\r\n')}`)],
  ['in UTF-16', Buffer.from(`\ufeff${TEXT}`, 'utf16le')],
  ['in big-endian UTF-16 without a BOM', Buffer.from(TEXT, 'utf16le').swap16()],
  [
    'with stray spaces and blank lines',
    Buffer.from(
      TEXT.replace(/[=,\n]/g, ' $&\t')
        .replaceAll('\n', '\n\n')
        .replace('keep', 'Keep'),
    ),
  ],
])('lets the first match win in a file saved %s', async (_, bytes) => {
  writeFileSync(join(folder, 'file'), bytes);
  const { configuration } = await readConfiguration(join(folder, 'file'));
  expect(NAMES.map((name) => [isIncluded(configuration, name), layoutToKeep(configuration, name)])).toEqual(DECISIONS);
});

test.each([
  ['inclde a', '"inclde" is not include'],
  ['include', 'a pattern is missing'],
  ['keep areas=2', 'a pattern is missing before "areas=2"'],
  ['include a b', 'include takes one pattern'],
  ['include /dev/dm-3', 'a device is written as NAME'],
  ['include /dev/mapper/', 'a device is written as NAME'],
  ['include /dev/disk/by-uuid/1234', 'a device is written as NAME'],
  ['include [a', 'a "[" is not closed'],
  ['include caf\ufffd', 'the pattern has a byte that is not text'],
  ['keep * areas=0', 'areas is "0"'],
  ['keep * bounds=1.5ms', 'the bound "1.5ms" must be a whole number'],
  ['keep * bounds=2ms,2000us', 'the bound 2000us must be above'],
])('names the line and the cause for %j', (line, cause) => {
  expect(() => parseConfiguration(`# first\n${line}\n`)).toThrow(`line 2: ${cause}`);
});

test('names the line of a mistake, whatever lies around it', () => {
  const filler = fc.array(fc.constantFrom('', '  ', '# note', 'include a', 'keep b areas=2'));
  fc.assert(
    fc.property(filler, filler, fc.constantFrom('\n', '\r\n'), (before, after, end) => {
      const text = [...before, 'keep * areas=0', ...after, 'inclde a'].join(end);
      expect(() => parseConfiguration(text)).toThrow(new RegExp(`^line ${before.length + 1}: areas is "0"`));
    }),
  );
});

test('either makes a rule of every line of a damaged file, or names the first line that is wrong by itself', () => {
  const errorOf = (text: string) => {
    try {
      return void parseConfiguration(text);
    } catch (error) {
      // A TypeError or RangeError would be a crash in the parser, not a message for the user.
      expect((error as Error).cause?.constructor).toBe(Error);
      return (error as Error).message;
    }
  };
  const outcomes = { accepted: 0, refused: 0 };
  fc.assert(
    fc.property(mutated(TEXT), (text) => {
      const lines = text.split('\n');
      const wrong = lines.findIndex((line) => errorOf(line) !== undefined);
      outcomes[wrong < 0 ? 'accepted' : 'refused']++;
      if (wrong >= 0) {
        expect(errorOf(text)).toBe(errorOf(lines[wrong])!.replace(/^line 1:/, `line ${wrong + 1}:`));
        return;
      }
      const { filters, keeps } = parseConfiguration(text);
      const linesWith = (verbs: RegExp) => lines.flatMap((line, index) => (verbs.test(line) ? index + 1 : []));
      expect(filters.map(({ line }) => line)).toEqual(linesWith(/^\s*(include|exclude)\s/i));
      expect(keeps.map(({ line }) => line)).toEqual(linesWith(/^\s*(keep|leave)\s/i));
      expect(filters.length + keeps.length).toBe(linesWith(/^\s*[^\s#]/).length);
    }),
    { numRuns: 1000 },
  );
  expect(Math.min(outcomes.accepted, outcomes.refused)).toBeGreaterThan(20);
});

test('ships a file with no rule in force, whose examples are sound', () => {
  const shipped = readFileSync('config/pcp-dmstats.conf', 'utf8');
  expect(parseConfiguration(shipped)).toEqual({ filters: [], keeps: [], paths: [] });
  expect(parseConfiguration(shipped.replace(/^# {3}(?=\w)/gm, '')).keeps).toHaveLength(3);
});

test('matches names as bash does', () => {
  const pattern = fc.string({
    unit: fc.constantFrom('a', 'b', '-', '.', '*', '?', '[ab]', '[!a]', '[a-c]', '[[:alpha:]]', '[![:punct:]a]'),
    minLength: 1,
    maxLength: 5,
  });
  const cases = fc.sample(
    fc.tuple(pattern, fc.string({ unit: fc.constantFrom('a', 'b', '-', '.'), maxLength: 5 })),
    2000,
  );
  const input = cases.map(([each, name]) => `[[ '${name}' == ${each} ]]; echo -n $?`).join('\n');
  expect(cases.map(([each, name]) => (parsePattern(each).matches(name) ? 0 : 1)).join('')).toBe(
    execFileSync('bash', { input }).toString(),
  );
});

const HOST = [
  'vg0-swap',
  'vg0-x86',
  'vg0-pool-tpool',
  'vg0--b-swap',
  'my--vg-my--lv',
  'a',
  'b',
  'a,b',
  'a/x20b',
  'd09',
];

test.each([
  ['vg0/swap', ['vg0-swap']],
  ['/dev/vg0/swap', ['vg0-swap']],
  ['/dev/mapper/vg0-swap', ['vg0-swap']],
  ['/dev/disk/by-id/dm-name-a', ['a']],
  ['my-vg/my-lv', ['my--vg-my--lv']],
  ['vg0/*', ['vg0-swap', 'vg0-x86', 'vg0-pool-tpool']],
  ['/dev/vg0-b/', ['vg0--b-swap']],
  ['*/swap', ['vg0-swap', 'vg0--b-swap']],
  ['vg0/pool', ['vg0-pool-tpool']],
  ['vg0/x86', ['vg0-x86']],
  ['a/x20b', ['a/x20b']],
  ['/dev/mapper/a/x20b', ['a/x20b']],
  ['a,b', ['a', 'b', 'a,b']],
  ['"b", "vg0/swap"', ['vg0-swap', 'b']],
  ['{a,b}', ['a', 'b']],
  ['/dev/vg0/{swap, x{85..87}}', ['vg0-swap', 'vg0-x86']],
  ['d{08..10}', ['d09']],
  ['[a,b]', ['a', 'b']],
  ['[[:alpha:]]', ['a', 'b']],
  ['d[[:digit:]][![:upper:]]', ['d09']],
])('takes %s to mean %j', (pattern, names) => {
  const configuration = parseConfiguration(`exclude ${pattern}`);
  expect(HOST.filter((name) => !isIncluded(configuration, name))).toEqual(names);
  expect([invalidRules(configuration), unusedRules(configuration, HOST)]).toEqual([[], []]);
});

test('finds any volume by VG/LV, and no other', () => {
  const part = fc.stringMatching(/^[ab][ab.-]{0,3}$/);
  fc.assert(
    fc.property(part, part, part, part, (group, volume, otherGroup, otherVolume) => {
      const { matches } = parsePattern(`${group}/${volume}`);
      const nameOf = (...parts: string[]) => parts.map((each) => each.replaceAll('-', '--')).join('-');
      expect(matches(nameOf(group, volume))).toBe(true);
      expect(matches(nameOf(otherGroup, otherVolume))).toBe(group === otherGroup && volume === otherVolume);
    }),
    { numRuns: 2000 },
  );
});

test('spells out braces as bash does', () => {
  const unit = fc.constantFrom('a', '-', '{a,b}', '{,c}', '{x,{y,z}w}', '{8..11}', '{08..10}', '{c..a}');
  const patterns = fc.sample(fc.string({ unit, minLength: 1, maxLength: 3 }), 200);
  const lines = execFileSync('bash', { input: patterns.map((each) => `echo ${each}`).join('\n') }).toString();
  expect(patterns.map((each) => new BraceExpander().expand(each).sort())).toEqual(
    lines.split('\n', patterns.length).map((line) => line.split(' ').sort()),
  );
});

test.each([
  ['a/b/c', 'a device is written as'],
  ['/mnt/data', 'a device is written as'],
  ['x,/dev/sda', 'a device is written as'],
  ['{a,b', 'a "{" is not closed'],
  ['[[:letter:]]', '[:letter:] is not a class'],
  ['{1..999999999}', "the file's lists come to more than"],
  ['{a,b}'.repeat(16), "the file's lists come to more than"],
  [`${'{'.repeat(20)}a${'}'.repeat(20)}`, 'its braces are nested'],
])('names the line of %s, which cannot match, and keeps the other rules in force', (pattern, cause) => {
  const configuration = parseConfiguration(`exclude first\nexclude ${pattern}\nexclude last`);
  expect(invalidRules(configuration)).toEqual([expect.stringMatching(/^line 2: /)]);
  expect(invalidRules(configuration)[0]).toContain(`cannot match: ${cause}`);
  expect(['first', 'other', 'last'].map((name) => isIncluded(configuration, name))).toEqual([false, true, false]);
});

test('names each rule that decides nothing, and guesses what was meant', () => {
  const text = 'exclude swap\nexclude my-vg-my-lv\nkeep vg0\n\nkeep *\nleave a\ninclude ^a$\nleave *';
  expect(unusedRules(parseConfiguration(text), HOST)).toEqual([
    'line 1: "exclude swap" matches no device (did you mean vg0/swap?)',
    'line 2: "exclude my-vg-my-lv" matches no device (did you mean my-vg/my-lv?)',
    'line 3: "keep vg0" matches no device (did you mean vg0/*?)',
    'line 6: "leave a" matches only devices that an earlier line decides',
    'line 7: "include ^a$" matches no device',
  ]);
});

test('reads how many paths a map should have', () => {
  const { paths } = parseConfiguration('PATHS  mpath{a,b}   2 \npaths * 4 # the rest');
  expect(['mpathb', 'other'].map((name) => paths.find(({ matches }) => matches(name))?.count)).toEqual([2, 4]);
  for (const line of ['paths mpatha', 'paths mpatha 0', 'paths mpatha two', 'paths 2']) {
    expect(() => parseConfiguration(line)).toThrow('line 1: paths takes a pattern and a number');
  }
});
