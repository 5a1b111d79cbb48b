import fc from 'fast-check';
import { expect, test } from 'vitest';
import { otherPoolName, plainPoolName, PoolRenames } from '../../../src/reports/source/pool-names.js';

const word = fc.stringMatching(/^[ab](-|a|tpool|-tpool){0,4}$/);
const deviceName = (vg: string, lv: string) => [vg, lv].map((name) => name.replaceAll('-', '--')).join('-');

test("takes off LVM's layer, and never a part of a volume's own name", () => {
  fc.assert(
    fc.property(word, fc.oneof(word, fc.constant('tpool')), (vg, lv) => {
      const name = deviceName(vg, lv);
      expect([plainPoolName(name), plainPoolName(`${name}-tpool`)]).toEqual([name, name]);
      expect([otherPoolName(name), otherPoolName(`${name}-tpool`)]).toEqual([`${name}-tpool`, name]);
    }),
    { seed: 1 },
  );
  expect(otherPoolName('tank')).toBeUndefined();
});

function renamesIn(...samples: string[][]) {
  const renames = new PoolRenames();
  return samples.flatMap((names) =>
    names.flatMap((name) => renames.formerName(name, (other) => names.includes(other)) ?? []),
  );
}

test('follows a pool there and back', () => {
  expect(renamesIn(['vg-p'], [], ['vg-p-tpool'], ['vg-p-tpool'], ['vg-p'])).toEqual(['vg-p', 'vg-p-tpool']);
});

test('keeps apart two devices that were there at once', () => {
  expect(renamesIn(['vg-p'], ['vg-p-tpool', 'vg-p'], ['vg-p-tpool'], ['vg-p'])).toEqual([]);
});
