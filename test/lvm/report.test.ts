import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { dataRoomOf } from '../../src/lvm/autoextend/room.js';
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

const MIB = 2n ** 20n;
const [GROUP] = parseReport(TEXT)!.report.groups;
const roomOf = (name: string, group = GROUP, resizesCached = true) =>
  dataRoomOf(
    group,
    group.volumes.find((volume) => volume.name === name)!,
    resizesCached,
  );

test('gives a mirror the room of its fuller disk, and a linear pool that of all', () => {
  expect([roomOf('raid'), roomOf('pool')]).toEqual([147n * MIB, GROUP.freeBytes]);
});

test.each([{ isMissing: true }, { isAllocatable: false }])('has no room on a physical volume with %o', (change) => {
  const physicalVolumes = GROUP.physicalVolumes.with(0, { ...GROUP.physicalVolumes[0], ...change });
  expect(roomOf('raid', { ...GROUP, physicalVolumes })).toBe(0n);
});

test('does not tell the room where LVM may not use it', () => {
  const volumes = GROUP.volumes.map((volume) => ({ ...volume, allocation: 'inherit' }));
  expect(roomOf('pool', { ...GROUP, volumes, allocation: 'contiguous' })).toBeUndefined();
  expect([roomOf('cached'), roomOf('cached', GROUP, false)]).toEqual([GROUP.freeBytes, undefined]);
});
