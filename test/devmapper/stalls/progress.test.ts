import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Progress } from '../../../src/devmapper/stalls/progress.js';

const line = (fields: number[]) => fields.map((field) => String(field).padStart(8)).join(' ');
const stat = (inFlight: number, reads: number, readMs: number, writes = 0) =>
  line([reads, 0, 0, readMs, writes, 0, 0, 0, inFlight, 0, 0]);
/** Since when the device has waited at the last of these looks, which are 2 s apart. */
function waitingSince(...stats: string[]) {
  const progress = new Progress();
  return stats.map((each, look) => progress.waitingSince(each, look * 2000)).at(-1);
}

test('sees progress in a completed request of any kind, and in nothing else', () => {
  const counters = fc.array(fc.nat(), { minLength: 17, maxLength: 17 });
  fc.assert(
    fc.property(counters, fc.nat(16), (fields, grown) => {
      const busy = fields.with(8, fields[8] + 1);
      const hasMoved = waitingSince(line(busy), line(busy.with(grown, busy[grown] + 1))) !== 0;
      expect(hasMoved).toBe([0, 4, 11, 15].includes(grown));
      expect(waitingSince(line(fields.with(8, 0)))).toBeUndefined();
    }),
  );
});

test('learns that a count is stuck from a quick read after a pause, or from many looks at a quiet disk', () => {
  expect(waitingSince(stat(2, 0, 0), stat(2, 0, 0), stat(2, 1, 9), stat(2, 1, 9))).toBeUndefined();
  expect(waitingSince(...[0, 1, 2, 3, 3, 3].map((look) => stat(2, look * 10, look * 90)))).toBeUndefined();
});

test('still sees the requests that wait on top of a stuck count, and forgets a count that has fallen', () => {
  const learnt = [stat(2, 0, 0), stat(2, 0, 0), stat(2, 1, 9)];
  expect(waitingSince(...learnt, stat(3, 1, 9), stat(3, 1, 9), stat(3, 2, 18), stat(3, 2, 18))).toBe(10_000);
  expect(waitingSince(...learnt, stat(0, 2, 18), stat(1, 2, 18), stat(1, 2, 18))).toBe(8000);
});

test('sees the hang of a disk that was never idle, however slow its requests were', () => {
  fc.assert(
    fc.property(
      fc.integer({ min: 1, max: 64 }),
      fc.integer({ min: 1, max: 20_000 }),
      fc.nat(30),
      (depth, ms, looks) => {
        const busy = Array.from({ length: looks + 1 }, (_, look) => {
          const reads = depth * Math.floor((look * 2000) / ms);
          return stat(depth, reads, reads * ms);
        });
        expect(waitingSince(...busy, busy.at(-1)!)).toBeLessThanOrEqual(looks * 2000);
      },
    ),
  );
});
