import { execFileSync } from 'node:child_process';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { ctime, isoTime, SECOND, useZone } from '../../../src/reports/output/clock.js';
import { nameFilter } from '../../../src/reports/options/name-filter.js';
import { TextBuffer } from '../../../src/reports/rates/output/text-buffer.js';

test('pads and rounds as printf does, at exact halves too', () => {
  const cases = fc
    .sample(fc.tuple(fc.nat(12), fc.nat(6), fc.nat(1e9), fc.nat(9), fc.nat(8)), 4000)
    .map(([width, digits, large, figures, halvings]) => [width, digits, (large % 10 ** figures) / 2 ** halvings]);
  const expected = execFileSync('printf', [' %*.*f', ...cases.flat().map(String)], {
    encoding: 'utf8',
    env: { LC_ALL: 'C' },
  });
  const [widths, digits, values] = [0, 1, 2].map((place) => cases.map((each) => each[place]));
  const text = new TextBuffer();
  text.appendNumbers(Float64Array.from(values), Uint8Array.from(widths), Uint8Array.from(digits));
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

test('either takes a pattern or says what is wrong with it', () => {
  const outcomes = fc.sample(fc.string({ unit: fc.constantFrom(...'a\\[]():?P<=>*+^Qi') }), 2000).map((pattern) => {
    try {
      return typeof nameFilter(pattern)('sda');
    } catch (error) {
      return (error as Error).message.replace(/^the pattern .* is not valid: \S.*/, 'refused');
    }
  });
  expect(new Set(outcomes)).toEqual(new Set(['boolean', 'refused']));
});
