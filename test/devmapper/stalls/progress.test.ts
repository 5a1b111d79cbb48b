import fc from 'fast-check';
import { expect, test } from 'vitest';
import { completedWhileBusy } from '../../../src/devmapper/stalls/progress.js';

const line = (fields: number[]) => fields.map((field) => String(field).padStart(8)).join(' ');

test('sees progress in a completed request of any kind, and in nothing else', () => {
  const counters = fc.array(fc.nat(), { minLength: 17, maxLength: 17 });
  fc.assert(
    fc.property(counters, fc.nat(16), (fields, grown) => {
      const busy = fields.with(8, fields[8] + 1);
      const hasMoved = completedWhileBusy(line(busy)) !== completedWhileBusy(line(busy.with(grown, busy[grown] + 1)));
      expect(hasMoved).toBe([0, 4, 11, 15].includes(grown));
      expect(completedWhileBusy(line(fields.with(8, 0)))).toBeUndefined();
    }),
  );
});
