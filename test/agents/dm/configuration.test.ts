import fc from 'fast-check';
import { execFileSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, expect, test } from 'vitest';
import { readConfiguration } from '../../../src/agents/dm/configuration/file.js';
import { parsePattern } from '../../../src/agents/dm/configuration/pattern.js';
import { isIncluded, parseConfiguration, shapeToKeep } from '../../../src/agents/dm/configuration/rules.js';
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
  expect(NAMES.map((name) => [isIncluded(configuration, name), shapeToKeep(configuration, name)])).toEqual(DECISIONS);
});

test.each([
  ['inclde a', '"inclde" is not include'],
  ['include', 'a pattern is missing'],
  ['keep areas=2', 'a pattern is missing before "areas=2"'],
  ['include a b', 'include takes one pattern'],
  ['include /dev/mapper/a', 'a pattern is for the names in "dmsetup ls"'],
  ['include [a', 'a "[" is not closed'],
  ['include caf\ufffd', 'the pattern has a byte that is not text'],
  ['keep * areas=0', 'areas is "0"'],
  ['keep * bounds=1.5ms', 'the bound "1.5ms" must be a whole number'],
  ['keep * bounds=2ms,2000us', 'the bound 2000us must be above'],
])('names the line and the cause for %j', (line, cause) => {
  expect(() => parseConfiguration(`# first\n${line}\n`)).toThrow(`line 2: ${cause}`);
});

test('names a line for any mistake', () => {
  fc.assert(
    fc.property(mutated(TEXT), (text) => {
      try {
        return parseConfiguration(text).filters.length <= text.split('\n').length;
      } catch (error) {
        return /^line \d+: /.test((error as Error).message) && (error as Error).cause?.constructor === Error;
      }
    }),
    { numRuns: 2000 },
  );
});

test('ships a file with no rule in force, whose examples are sound', () => {
  const shipped = readFileSync('config/pcp-dmstats.conf', 'utf8');
  expect(parseConfiguration(shipped)).toEqual({ filters: [], keeps: [] });
  expect(parseConfiguration(shipped.replace(/^# {3}(?=\w)/gm, '')).keeps).toHaveLength(3);
});

test('matches names as bash does', () => {
  const pattern = fc.string({
    unit: fc.constantFrom('a', 'b', '-', '.', '*', '?', '[ab]', '[!a]', '[a-c]'),
    minLength: 1,
    maxLength: 5,
  });
  const cases = fc.sample(
    fc.tuple(pattern, fc.string({ unit: fc.constantFrom('a', 'b', '-', '.'), maxLength: 5 })),
    2000,
  );
  const input = cases.map(([each, name]) => `[[ '${name}' == ${each} ]]; echo -n $?`).join('\n');
  expect(cases.map(([each, name]) => (parsePattern(each)(name) ? 0 : 1)).join('')).toBe(
    execFileSync('bash', { input }).toString(),
  );
});
