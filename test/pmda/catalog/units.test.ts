import { expect, test } from 'vitest';
import { family, gauge, isValidUnits, namespaceOf } from '../../../src/pmda/index.js';

const declare = (custom: string) => () =>
  namespaceOf({ name: 'a', domain: 1, families: [family({ metrics: { 'a.x': gauge(0, { custom }, '', () => 0) } })] });

test.each(['none', 'byte', 'Kbyte / sec', 'count x 10^3'])('accepts "%s", as a declaration does', (units) => {
  expect(isValidUnits(units)).toBe(true);
  expect(declare(units)).not.toThrow();
});

// A pmUnits has no place for the factor in "2 byte", so values would be off by it.
test.each(['furlong', 'byte / furlong', '2 byte'])('refuses "%s", as a declaration does', (units) => {
  expect(isValidUnits(units)).toBe(false);
  expect(declare(units)).toThrow(`PCP has no units "${units}"`);
});
