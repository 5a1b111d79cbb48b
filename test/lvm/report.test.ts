import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { hasRoom } from '../../src/lvm/autoextend/policy.js';
import { parseReport } from '../../src/lvm/report/parse.js';
import { mutated } from '../mutated.js';

// From LVM 2.03.16.
const TEXT = readFileSync(new URL('fullreport.txt', import.meta.url), 'utf8');

test('reads groups, orphans and the kinds of volumes, around a warning', () => {
  const { report, badRows } = parseReport(TEXT.replace('"pv": [', '$&\n  WARNING: something'))!;
  const kinds = report.groups[0].volumes.flatMap(({ isHidden, kind }) => (isHidden ? [] : kind));
  expect(kinds).toEqual(['snapshot', 'cache', 'linear', 'thin-pool', 'raid1', 'thin', 'thin', 'thin']);
  expect(report).toMatchObject({ groups: [{ freeBytes: 409993216n }], orphans: [{ path: '/dev/loop2' }] });
  expect(badRows).toBe(0);
});

test('a damaged report that lacks a volume is never marked as complete', () => {
  fc.assert(
    fc.property(mutated(TEXT), (text) =>
      (parseReport(text)?.report.groups ?? []).every(
        ({ hasAllVolumes, volumes }) =>
          !hasAllVolumes || !text.includes('"lv_count":"8"') || volumes.filter((one) => !one.isHidden).length >= 8,
      ),
    ),
  );
});

test('a mirror needs the whole extension on each leg', () => {
  const [group] = parseReport(TEXT)!.report.groups;
  const raid = group.volumes.find(({ name }) => name === 'raid')!;
  // It has 8 MiB, and the fuller disk has 147 MiB free.
  expect([1800, 1900].map((percent) => hasRoom(group, raid, { threshold: 70, percent }))).toEqual([true, false]);
});

test.each([{ isMissing: true }, { isAllocatable: false }])('has no room on a physical volume with %o', (change) => {
  const [group] = parseReport(TEXT)!.report.groups;
  const raid = group.volumes.find(({ name }) => name === 'raid')!;
  const physicalVolumes = group.physicalVolumes.with(0, { ...group.physicalVolumes[0], ...change });
  expect(hasRoom({ ...group, physicalVolumes }, raid, { threshold: 70, percent: 20 })).toBe(false);
});
