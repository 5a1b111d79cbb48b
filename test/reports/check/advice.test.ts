// Which command is chosen. test/kernel/advice.test.ts runs them.
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { printable } from '../../../src/devmapper/names.js';
import { formOf, onlyLooks } from '../../advice/forms.js';
import {
  device,
  findingsWith,
  LOST_DISK,
  metadata,
  MIB,
  of,
  pool,
  POOL,
  poolValues,
  snapshot,
  type Values,
} from './host.js';

const GIB = 1024 * MIB;
const room = (mib: number, volume = 'pool') =>
  of(`my-vg/${volume}`, {
    'dmlvm.autoextend.room_bytes': mib * MIB,
    'dmlvm.autoextend.metadata_room_bytes': mib * MIB,
  });
const partial = (names: string) => [...LOST_DISK, of('my-vg', { 'dmlvm.vg.partial_volumes': names })];
const disk = (path: string, freeMib: number, more = {}) =>
  of(path, { 'dmlvm.pv.vg': 'my-vg', 'dmlvm.pv.allocatable': 1, 'dmlvm.pv.free_bytes': freeMib * MIB, ...more });
const suspended = (name: string, below = '', more = {}) =>
  device(name, 'linear', below, { 'dmdevice.suspended_seconds': 40, 'dmdevice.inactive_table': 0, ...more });
const vdo = (slabs: number) =>
  device('my--vg-v-vpool', 'vdo', '', {
    'vdo.dev.mode': 'normal',
    'vdo.dev.used': slabs * 2 * 2 ** 20,
    'vdo.dev.capacity': (slabs * 2 + 3) * 2 ** 20,
    'vdo.dev.allocator.slab_count': slabs,
  });
const array = (level: string, legs: string, name = 'r') => [
  device(`my--vg-${name}`, 'raid', `my--vg-${name}_rimage_0`, {
    'dmraid.level': level,
    'dmraid.legs.health': legs,
    'dmraid.legs.failed': legs.replace(/a/gi, '').length,
    'dmraid.sync.action': 'idle',
  }),
  device(`my--vg-${name}_rimage_0`, 'linear', 'sda', { 'dmdevice.size_bytes': 10 * MIB }),
];
const cache = (name: string, mode: string, owner = name) => [
  device(`my--vg-${name}`, 'cache', '', { 'dmcache.health': 4 }),
  of(`my-vg/${owner}`, { 'dmlvm.lv.cache_mode': mode }),
];
const ON_TDATA = of(POOL, { 'dmdevice.below': 'my--vg-pool_tdata my--vg-pool_tmeta' });
const NAMESAKE = of('my-vg:Ab3', { 'dmlvm.vg.free_bytes': 0 });
const FULL = [pool(100, 1), room(500)];
const MISMATCH = { 'dmdevice.kind': 'integrity', 'dmintegrity.mismatches': 1 };

// prettier-ignore
test.each<[string, Values[], string]>([
  ['a full pool', FULL, 'lvextend -L +35m my-vg/pool'],
  ['a full pool with little room', [pool(100, 1), room(3)], 'lvextend -L +3m my-vg/pool'],
  ['a full pool with no room', [pool(100, 1), room(0)], 'vgextend my-vg NEW_DISK'],
  ['a full pool on a disk that grew', [pool(100, 1), room(3), disk('/dev/sda', 3, { 'dmlvm.pv.unclaimed_bytes': GIB })], 'pvresize /dev/sda'],
  ['full metadata', [pool(50, 2, metadata(9.95)), room(500)], 'lvextend --poolmetadatasize +4m my-vg/pool'],
  ['VDO near its last slab', [vdo(8000), room(10 ** 7, 'v')], `lvextend -L +${192 * 2048}m my-vg/v`],
  ['VDO with room for less than a slab', [vdo(100), room(2000, 'v')], 'vgextend my-vg NEW_DISK'],
  ['a suspended stack', [suspended('a', 'b c'), suspended('b'), suspended('c', 'b')], 'dmsetup resume b'],
  ['a leg under a pool', [...array('raid1', 'AD', 'pool_tdata'), ON_TDATA, ...partial('pool pool_tdata'), disk('/dev/sdc', 11)], 'lvconvert --yes --repair my-vg/pool_tdata'],
  ["room only on the other leg's disk", [...array('raid1', 'AD'), ...partial('r'), disk('/dev/sda', 99), disk('/dev/sdc', 10)], 'vgextend my-vg NEW_DISK'],
  ['a leg of a cache whose disk is there', [...array('raid1', 'AD', 'fast_cpool_cdata'), device('my--vg-data', 'linear', 'my--vg-fast_cpool_cdata')], 'lvchange --refresh my-vg/data'],
  ['one leg in each pair', [...array('raid10', 'DAAD')], 'lvchange --refresh my-vg/r'],
  ['a bad checksum under a pool', [...array('raid1', 'AA', 'pool_tdata'), ON_TDATA, of('my--vg-pool_tdata_rimage_0', MISMATCH)], 'lvchange --syncaction check my-vg/pool_tdata'],
  ['a lost cache under a pool', [...cache('pool_tdata', 'writethrough', 'pool'), ON_TDATA, ...partial('pool pool_tdata')], 'lvconvert --yes --uncache my-vg/pool_tdata'],
])('mends %s', (_, changes, command) => {
  expect(findingsWith(changes)[0].command).toBe(command);
});

// prettier-ignore
test.each<[string, Values[], string]>([
  ['a pool whose room is not known', [pool(100, 1)], 'Find out whether its group has room'],
  ['a pool in a group with a lost disk', [...FULL, ...LOST_DISK], 'bring it back'],
  ['a pool in a group with a namesake', [...FULL, NAMESAKE], 'one name'],
  ['a pool that is being moved', [...FULL, of(POOL, { 'dmdevice.below': 'my--vg-pvmove0' })], 'after the move'],
  ['a pool that only has the name of a volume', [...FULL, of(POOL, { 'dmdevice.subsystem': '' })], 'Enlarge the device'],
  ['a pool that needs a check', [pool(95, 3), room(500)], 'copy the data first'],
  ['a failed pool on a failed cache', [of(POOL, poolValues(undefined, 4)), ...cache('pool_tdata', 'writeback', 'pool'), ON_TDATA], 'First mend my--vg-pool_tdata'],
  ['VDO with all its slabs', [vdo(8192), room(10 ** 7, 'v')], 'can grow no further'],
  ['a read-only VDO volume', [vdo(9), of('my--vg-v-vpool', { 'vdo.dev.mode': 'read-only', 'vdo.dev.used': undefined })], 'copy the data first'],
  ['a writeback cache', [...cache('data', 'writeback'), ...partial('data')], 'copy the data first'],
  ['a cache that has lost its origin', [...cache('data', 'writethrough'), ...partial('data data_corig')], 'copy the data first'],
  ['a snapshot that can still be read', [snapshot(0, { 'dmsnapshot.valid': 0, 'dmsnapshot.state': 'overflow' })], 'copy the data first'],
  ['an invalid snapshot that is mounted', [snapshot(0, { 'dmsnapshot.valid': 0, 'dmsnapshot.state': 'invalid', 'dmmount.points': '/a' })], 'Stop using it'],
  ['a failed merge', [snapshot(0, { 'dmsnapshot.valid': 0, 'dmsnapshot.state': 'invalid', 'dmdevice.kind': 'snapshot-merge' })], 'Keep the snapshot'],
  ['both legs of a pair', array('raid10', 'AADD'), 'No repair can replace'],
  ['a leg that failed during a rebuild', array('raid5_ls', 'AaD'), 'No repair can replace'],
  ['an array in a group with a namesake', [...array('raid1', 'AD'), NAMESAKE], 'one name'],
  ['a second table above', [suspended('a'), suspended('b', 'a', { 'dmdevice.inactive_table': 1 })], 'Do not resume'],
  ['tables that are not known', [suspended('a', '', { 'dmdevice.inactive_table': undefined })], 'Find out what suspended it'],
  ['a suspension over a hung disk', [suspended('a', 'b'), device('b', 'linear', '', { 'dmdevice.silent_seconds': 5 })], 'A resume would wait'],
])('only looks at %s', (_, changes, words) => {
  const findings = findingsWith(changes);
  expect(findings[0].advice).toContain(words);
  expect(findings.map(({ command }) => command!).filter((command) => !onlyLooks(command))).toEqual([]);
});

test('gives only listed commands, which Nagios mails unchanged, whatever a device or a file is called', () => {
  const text = fc.string({ unit: fc.constantFrom(...'a-\'"|=$`;\\ \n&~<é*!'), minLength: 1 });
  fc.assert(
    fc.property(text, (given) => {
      const name = printable(Buffer.from(given).toString('latin1'));
      const backing = { 'dmthin.backing.free_bytes': 0, 'dmthin.backing.file': `/${given}` };
      const findings = findingsWith([
        suspended(name),
        device(name, 'thin-pool', '', { ...poolValues(95, 0), ...backing, 'dmdevice.suspended_seconds': 40 }),
      ]);
      expect(findings).toHaveLength(3);
      for (const { command } of findings) {
        expect(command).not.toMatch(/[`~$&|'"<>;\\]/);
        expect(formOf(command!)).toBeDefined();
      }
    }),
  );
});
