import { execFileSync } from 'node:child_process';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { ctime, isoTime, SECOND, useZone } from '../../src/reports/clock.js';
import { nameFilter } from '../../src/reports/pattern.js';
import { TextBuffer } from '../../src/reports/rates/text-buffer.js';

test('rounds as printf does, at exact halves too', () => {
  const cases = fc
    .sample(fc.tuple(fc.nat(1e6), fc.nat(8), fc.nat(6)), 2000)
    .map(([whole, halvings, digits]) => [digits, whole / 2 ** halvings]);
  const expected = execFileSync('printf', [' %7.*f', ...cases.flat().map(String)], {
    encoding: 'utf8',
    env: { LC_ALL: 'C' },
  });
  const text = new TextBuffer();
  for (const [digits, value] of cases) text.appendNumber(value, 7, digits);
  expect(String(text.take())).toBe(expected);
});

test('writes times as date does', () => {
  const zone = 'NST3:30NDT,M3.2.0,M11.1.0';
  useZone(zone);
  const times = fc.sample(fc.integer({ min: 1e9, max: 2e9 }), 500);
  const input = times.map((time) => `@${time}\n`).join('');
  const expected = execFileSync('date', ['-f', '-', '+%a %b %e %T %Y %FT%T.000250%:z'], {
    input,
    encoding: 'utf8',
    env: { TZ: zone },
  });
  expect(times.map((time) => `${ctime(time * SECOND)} ${isoTime(time * SECOND + 250)}\n`).join('')).toBe(expected);
});

test.each([
  'sd(a|b)$',
  '(?i)^SDA',
  '\\Asd.\\z',
  '[[:digit:]]+$',
  '(?P<x>.)(?P=x)',
  '[]-]',
  '\\-\\w',
  '[^[:alpha:]]',
  'a(?!b)',
])('matches %s as Perl does', (pattern) => {
  const names = ['sda', 'sdab', 'sdb1', 'vg--x', 'a]', 'SDA', 'Az'];
  const expected = execFileSync('perl', [
    '-e',
    '$p = shift; print join " ", grep /$p/, @ARGV',
    '--',
    pattern,
    ...names,
  ]);
  expect(names.filter(nameFilter(pattern)).join(' ')).toBe(String(expected));
});

test('either takes a pattern or names its fault', () => {
  fc.assert(
    fc.property(fc.string({ unit: fc.constantFrom(...'a\\[]():?P<=>*+^Qi') }), (pattern) => {
      try {
        nameFilter(pattern)('sda');
      } catch (error) {
        expect((error as Error).message).toMatch(/^the pattern .* is not valid: \S/);
      }
    }),
    { numRuns: 2000 },
  );
});
