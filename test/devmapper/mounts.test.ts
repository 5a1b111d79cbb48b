import fc from 'fast-check';
import { expect, test } from 'vitest';
import type { Device } from '../../src/devmapper/devices.js';
import { matchFilesystems } from '../../src/devmapper/mounts/btrfs.js';
import { numberOfPath } from '../../src/devmapper/mounts/device-paths.js';
import { MAX_POINTS, mountedAmong } from '../../src/devmapper/mounts/mounted-devices.js';
import { escapePath, mountOf, parseMountinfo, unescapePath } from '../../src/devmapper/mounts/mountinfo.js';
import { parseSwaps } from '../../src/devmapper/mounts/swaps.js';
import { mutated } from '../mutated.js';

const path = fc.uint8Array({ min: 1 }).map((bytes) => `/${Buffer.from(bytes).toString('latin1')}`);
const asKernel = (text: string) =>
  text.replace(/[ \t\n\\]/g, (byte) => `\\${byte.charCodeAt(0).toString(8).padStart(3, '0')}`);
const line = (point: string, number = '253:1', tags = '') =>
  `36 35 ${number} / ${asKernel(point)} rw ${tags}- ext4 /dev/mapper/a rw\n`;
const device = { number: '253:1', name: 'my--vg-db', kernelName: 'my--vg-db', uuid: 'LVM-1' } as Device;

test('reads a mount point of any bytes, with any optional fields', () => {
  fc.assert(
    fc.property(path, fc.constantFrom('', 'shared:1 ', 'shared:1 master:2 new '), (point, tags) => {
      expect(parseMountinfo(line(point, '253:1', tags))).toEqual([
        { number: '253:1', point, type: 'ext4', source: '/dev/mapper/a' },
      ]);
    }),
  );
});

test('reads a mount without a source', () => {
  expect(parseMountinfo('1 2 0:9 / /a rw - tmpfs  rw\n')).toEqual([
    { number: '0:9', point: '/a', type: 'tmpfs', source: '' },
  ]);
});

test('keeps the other mounts when a line is damaged', () => {
  fc.assert(
    fc.property(mutated(line('/a').trim()), (damaged) => {
      expect(parseMountinfo(`${damaged}\n${line('/b')}`).at(-1)?.point).toBe('/b');
    }),
  );
});

test('writes any path as one printable word that gives the path back', () => {
  expect(escapePath(Buffer.from('/x41/é b\\\x1b').toString('latin1'))).toBe('/x41/é\\040b\\134\\033');
  fc.assert(
    fc.property(path, (bytes) => {
      const word = escapePath(bytes);
      expect(word).not.toMatch(/[\p{C}\p{Z}]/u);
      expect(unescapePath(Buffer.from(word).toString('latin1'))).toBe(bytes);
    }),
  );
});

test('keeps the shortest of thousands of mount points, each once, and counts them all', () => {
  const binds = Array.from({ length: 5000 }, (_, index) => line(`/pods/${index}`));
  const [mounted] = mountedAmong([device], parseMountinfo(binds.join('') + line('/db') + line('/db')), []);
  expect(mounted.pointCount).toBe(5001);
  expect(mounted.points).toEqual(['/db', ...Array.from({ length: MAX_POINTS - 1 }, (_, index) => `/pods/${index}`)]);
});

test('finds the mount that holds a path', () => {
  const mounts = parseMountinfo(line('/', '8:1') + line('/var', '8:2') + line('/var', '8:3'));
  expect(['/various/x', '/var/x', '/var'].map((file) => mountOf(file, mounts)?.number)).toEqual(['8:1', '8:3', '8:3']);
});

test('takes swap devices, and no swap files', () => {
  const swaps = 'Filename\t\tType\tSize\n/dev/mapper/a\\040b      partition\t8\t0\t-2\n/swap     file\t\t8\t0\t-3\n';
  expect(parseSwaps(swaps)).toEqual(['/dev/mapper/a b']);
});

test('knows a volume by each of its paths', () => {
  const paths = ['/dev/mapper/my--vg-db', '/dev/my-vg/db', '/dev/my-vg/other'];
  expect(paths.map((each) => numberOfPath(each, [device]))).toEqual(['253:1', '253:1', undefined]);
});

test('does not guess between two btrfs whose sources are both out of date', () => {
  const sources = (first?: string) =>
    new Map([
      ['0:40', first],
      ['0:41', undefined],
    ]);
  expect(matchFilesystems(sources('253:2'), [['253:1'], ['253:2']]).get('0:41')).toEqual(['253:1']);
  expect(matchFilesystems(sources(), [['253:1'], ['253:2']]).size).toBe(0);
});
