import fc from 'fast-check';
import { expect, test } from 'vitest';
import { isoTime } from '../../src/text/iso-time.js';

test('writes a time as toISOString does', () => {
  const [min, max] = ['0000-01-01T00:00:00.000Z', '9999-12-31T23:59:59.999Z'].map((text) => new Date(text));
  fc.assert(
    fc.property(fc.date({ min, max, noInvalidDate: true }), (time) => {
      expect(isoTime(time)).toBe(time.toISOString());
    }),
  );
});
