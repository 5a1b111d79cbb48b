import fc from 'fast-check';
import { expect, test } from 'vitest';
import { agent } from '../../../src/agents/dm/agent.js';
import { judge } from '../../../src/reports/check/judge.js';
import { CHECK_METRICS } from '../../../src/reports/check/metrics.js';
import { textOf } from '../../../src/reports/check/output/text.js';
import { formOf } from '../../advice/forms.js';
import {
  device,
  findingsWith,
  hung,
  LOST_DISK,
  metadata,
  MIB,
  NO_STATUS,
  of,
  pool,
  POOL,
  poolValues,
  snapshot,
  valuesWith,
  type Values,
} from './host.js';

const summariesOf = (changes: Values[], options?: Record<string, string>) =>
  findingsWith(changes, options).map(({ level, kind, name }) => `${level} ${kind} ${name}`);

const raid = (values) => device('my--vg-r', 'raid', '', { 'dmraid.legs.failed': 0, ...values });
const map = (active: number, failed: number) =>
  device('mpatha', 'multipath', '', { 'dmmultipath.paths.active': active, 'dmmultipath.paths.failed': failed });
const vdo = (mode: string, used?: number) =>
  device('my--vg-v-vpool', 'vdo', '', {
    'vdo.dev.mode': mode,
    'vdo.dev.used': used && used * 1024,
    'vdo.dev.capacity': 102_400,
  });
const backing = (free: number) =>
  of(POOL, {
    'dmthin.backing.free_bytes': free * MIB,
    'dmthin.backing.unallocated_bytes': 900 * MIB,
    'dmthin.backing.file': '/a\\040b',
  });
const willExtend = (threshold: number) =>
  of('my-vg/pool', { 'dmlvm.autoextend.will_extend': 1, 'dmlvm.autoextend.threshold': threshold });
const WILL_EXTEND = willExtend(95);
const stratis = (freeGib: number) =>
  device('stratis-1-private-0a1b-thinpool-pool', 'thin-pool', '', {
    ...poolValues(50, 0),
    'dmthin.pool.data.used_bytes': (1000 - freeGib) * 1024 * MIB,
    'dmthin.pool.data.total_bytes': 1000 * 1024 * MIB,
  });
const ERRORS = { 'dmdevice.error_sectors': 8 };

test('reads only metrics that the agent has', () => {
  const served = agent.families.flatMap((family) =>
    family.metrics.flatMap(({ name, aliases = [] }) => [name, ...aliases]),
  );
  expect(CHECK_METRICS.filter((metric) => !served.includes(metric))).toEqual([]);
});

// prettier-ignore
test.each<[string, Values[]]>([
  ['critical hung my--vg-pool', [hung(10), NO_STATUS]],
  ['critical pool-full my--vg-pool', [pool(100, 1), WILL_EXTEND]],
  ['critical pool-read-only my--vg-pool', [pool(50, 2)]],
  ['critical pool-needs-check my--vg-pool', [pool(50, 3)]],
  ['critical pool-failed my--vg-pool', [of(POOL, poolValues(undefined, 4))]],
  ['critical no-paths mpatha', [map(0, 0)]],
  ['critical snapshot-invalid my--vg-s', [snapshot(0, { 'dmsnapshot.valid': 0 })]],
  ['critical snapshot-invalid my--vg-s', [snapshot(0, { 'dmsnapshot.valid': 0, 'dmdevice.kind': 'snapshot-merge' })]],
  ['critical failed-leg my--vg-r', [raid({ 'dmraid.legs.failed': 1 })]],
  ['critical failed-log my--vg-r', [raid({ 'dmraid.log_failed': 1 })]],
  ['critical verity-corrupt usr', [device('usr', 'verity', '', { 'dmverity.corrupt': 1 })]],
  ['critical hole luks-home', [device('luks-home', 'error', '', { 'dmdevice.error_sectors': 8 })]],
  ['critical suspended a/x20b', [device('a/x20b', 'zero', '', { 'dmdevice.suspended_seconds': 30.1 })]],
  ['critical cache-failed c', [device('c', 'cache', '', { 'dmcache.health': 3 })]],
  ['critical cache-failed w', [device('w', 'writecache', '', { 'dmwritecache.failed': 1 })]],
  ['critical vdo-read-only my--vg-v-vpool', [vdo('read-only')]],
  ['critical vdo-full my--vg-v-vpool', [vdo('normal', 100)]],
  ['critical backing-space my--vg-pool', [backing(0)]],
  ['warning backing-space my--vg-pool', [backing(49)]],
  ['warning rebuild my--vg-r', [raid({ 'dmraid.rebuilding': 1 })]],
  ['warning scrub-mismatches my--vg-r', [raid({ 'dmraid.mismatches': 128 })]],
  ['warning integrity-mismatches my--vg-r_rimage_0', [device('my--vg-r_rimage_0', 'integrity', '', { 'dmintegrity.mismatches': 1 })]],
  ['warning lost-path mpatha', [map(1, 1)]],
  ['warning data-space my--vg-pool', [pool(90)]],
  ['warning data-space my--vg-pool', [pool(90), of('my-vg/pool', { 'dmlvm.autoextend.will_extend': 0 })]],
  ['warning metadata-space my--vg-pool', [pool(50, 0, metadata(8))]],
  ['warning metadata-space my--vg-pool', [pool(50, 0, metadata(15_000, 16_192)), WILL_EXTEND]],
  ['warning snapshot-space my--vg-s', [snapshot(80)]],
  ['warning vdo-space my--vg-v-vpool', [vdo('normal', 80)]],
  ['warning vdo-recovering my--vg-v-vpool', [vdo('recovering')]],
  ['warning missing-pv my-vg', LOST_DISK],
  ['warning missing-pv my-vg', [of('/dev/sdb', { 'dmlvm.pv.missing': 1, 'dmlvm.pv.vg': 'my-vg' })]],
  ['unknown no-data my--vg-pool', [hung(9), NO_STATUS]],
  ['unknown no-data unread', [of('unread', { 'dmdevice.below': 'sda' })]],
  ['unknown no-data my--vg-pool', [of(POOL, { 'dmthin.backing.file': '/a' })]],
  ['unknown no-data usr', [device('usr', 'verity')]],
  ['unknown no-data undefined', [of('', { 'dmlvm.report.age_seconds': undefined, 'dmlvm.report.silent_seconds': 40 })]],
  ['unknown no-data undefined', [of('', { 'dmlvm.report.error': 'lvm failed' })]],
  ['warning data-space my--vg-pool', [pool(90.1), willExtend(85)]],
  ['warning data-space stratis-1-private-0a1b-thinpool-pool', [stratis(14)]],
  ['warning metadata-space my--vg-pool', [pool(50, 0, metadata(7.5))]],
  ['warning metadata-space my--vg-pool', [pool(50, 0, metadata(8.1)), WILL_EXTEND]],
  ['warning lost-path mpatha', [map(1, 0), of('mpatha', { 'dmmultipath.paths.expected': 2 })]],
  ['unknown no-data vault_dif', [device('vault_dif', 'integrity')]],
])('finds %s', (expected, changes) => {
  expect(summariesOf(changes)).toEqual([expected]);
  expect(formOf(findingsWith(changes)[0].command!)).toBeDefined();
});

test('does not trust autoextend with metadata that is full', () => {
  expect(summariesOf([pool(50, 2, metadata(9.95)), WILL_EXTEND])).toEqual([
    'critical pool-read-only my--vg-pool',
    'warning metadata-space my--vg-pool',
  ]);
});

test.each<[string, Values[]]>([
  ['stores just below their thresholds', [pool(89.9, 0, metadata(79.9, 100)), snapshot(79.9), vdo('normal', 79.9)]],
  ['a pool that will be extended', [pool(99, 0, metadata(90, 100)), WILL_EXTEND]],
  ["a pool within dmeventd's step of its threshold", [pool(90), willExtend(85)]],
  ['a small pool whose metadata still takes snapshots', [pool(50, 0, metadata(7.49))]],
  ['a Stratis pool that keeps up', [stratis(16)]],
  ['a snapshot that nothing can write to', [snapshot(98, { 'dmsnapshot.writable': 0 })]],
  ['a leg that LVM has just taken out', [device('my--vg-r_rimage_1', 'error', '', ERRORS)]],
  [
    'a snapshot that is rolled back, as an older agent recorded it',
    [
      device('my--vg-s', 'error', '', ERRORS),
      device('my--vg-o', 'snapshot-merge', 'my--vg-o-real my--vg-s-cow', { 'dmsnapshot.valid': 1 }),
    ],
  ],
  ['the integrity device under LUKS2', [device('vault_dif', 'integrity'), device('vault', 'crypt', 'vault_dif')]],
  ['a snapshot with room for its whole origin', [snapshot(98, { 'dmsnapshot.size_bytes': 99 * MIB })]],
  ['a snapshot that is being merged', [snapshot(98, { 'dmsnapshot.state': 'merging' })]],
  ['a short suspension', [of('my--vg-db', { 'dmdevice.suspended_seconds': 30 })]],
  ['a first sync or a scrub', [raid({ 'dmraid.sync.percent': 3, 'dmraid.rebuilding': 0 })]],
  ['the end of a pvmove', [device('my--vg-pvmove0', 'error', '', { 'dmdevice.error_sectors': 8 })]],
  [
    'the filler that LVM puts in place of a lost disk',
    [device('my--vg-db-missing_0_0', 'error', '', { 'dmdevice.error_sectors': 8 })],
  ],
  ['a loop file with room for all that the pool can write', [backing(50)]],
  [
    'a host without lvm2',
    [of('', { 'dmlvm.report.age_seconds': undefined, 'dmlvm.report.silent_seconds': undefined })],
  ],
  ['a report of LVM that is being renewed', [of('', { 'dmlvm.report.silent_seconds': 2 })]],
])('finds nothing wrong with %s', (_, changes) => {
  expect(summariesOf(changes)).toEqual([]);
});

test('reports a hung pool once, with what lies on it, and a lost disk with its group and volumes', () => {
  const upper = of('my--vg-pool', { 'dmdevice.silent_seconds': 12 });
  expect(textOf(judge(valuesWith(hung(12), NO_STATUS, upper, ...LOST_DISK)), false).split('\n')).toEqual([
    'STORAGE CRITICAL - my--vg-pool is hung; my-vg has lost 1 physical volume | ' +
      "'critical'=1;;;0 'warning'=1;;;0 'unknown'=0;;;0 'devices'=4;;;0 'my-vg free'=524288000B;;;0",
    'CRITICAL: my--vg-pool (/srv/my db) has been hung for 12 s: my--vg-pool_tmeta is suspended. Waiting for it: my--vg-db. ' +
      'Unless a command is still at work on it, resume my--vg-pool_tmeta: dmsetup resume my--vg-pool_tmeta',
    'WARNING: my-vg has lost 1 physical volume (Ab3-uuid), and with that part of my-vg/stopped. ' +
      'Find out which disk the group has lost, and bring it back: pvs --readonly -o +pv_uuid,vg_uuid',
    '',
  ]);
});

test('does not round a pool that still has room up to 100%', () => {
  expect(findingsWith([pool(99.99)])[0].summary).toBe('is 99.9% full');
});

test('does not let missing data hide a warning', () => {
  expect(textOf(judge(valuesWith(device('usr', 'verity'), map(1, 1))), false)).toMatch(
    /^STORAGE WARNING - mpatha has lost 1 path; usr gives no status /,
  );
});

test('takes thresholds, where one for a kind of space outranks a general one', () => {
  const changes = [pool(60, 0, metadata(6)), map(1, 0), hung(5)];
  expect(summariesOf(changes, { warn: 'metadata=61, 60%', paths: '2' })).toEqual([
    'warning lost-path mpatha',
    'warning data-space my--vg-pool',
  ]);
  expect(summariesOf(changes, { critical: 'metadata=60', hung: '5', suspended: '4' })).toEqual([
    'critical suspended my--vg-pool_tmeta',
    'critical hung my--vg-pool',
    'critical metadata-space my--vg-pool',
  ]);
  expect(summariesOf([backing(30)], { backing: '50' })).toEqual([]);
});

test("holds to the user's threshold whatever will extend the store", () => {
  expect(summariesOf([pool(92), WILL_EXTEND], { warn: '90' })).toEqual(['warning data-space my--vg-pool']);
  expect(summariesOf([pool(96), WILL_EXTEND], { critical: '95' })).toEqual(['critical data-space my--vg-pool']);
  expect(summariesOf([pool(92), WILL_EXTEND], { critical: '95' })).toEqual([]);
  expect(summariesOf([pool(50, 0, metadata(8.5))], { warn: 'metadata=90' })).toEqual([]);
});

test.each(['my--vg-pool', 'my-vg/pool', '/dev/my-vg/pool', 'other,*-pool'])(
  'leaves out a pool and its parts as %s, but not its volumes',
  (exclude) => {
    expect(summariesOf([hung(40), NO_STATUS], { exclude })).toEqual(['critical hung my--vg-db']);
  },
);

test('leaves out a group, and a kind of finding without hiding that there is no data', () => {
  expect(summariesOf([hung(40), NO_STATUS, ...LOST_DISK, map(1, 1)], { exclude: 'my-vg' })).toEqual([
    'warning lost-path mpatha',
  ]);
  expect(summariesOf([hung(12), NO_STATUS, map(1, 1)], { ignore: 'hung,lost-path' })).toEqual([
    'unknown no-data my--vg-pool',
  ]);
});

test('keeps the first line short among a thousand findings', () => {
  const many = Array.from({ length: 1000 }, (_, index) => device(`p${index}`, 'thin-pool', '', poolValues(95, 0)));
  const lines = textOf(judge(valuesWith(...many)), false).split('\n');
  expect(lines).toHaveLength(1002);
  expect(lines[0]).toMatch(/^STORAGE WARNING - [^|]{0,100}and 997 more \| [^|]{0,2000}$/);
});

const NAME = fc.string({ unit: fc.constantFrom(...'a-\'"|=$`;\\ \n\x1b\u202eé*!'), minLength: 1 });

test('keeps any name from breaking the lines or the performance data', () => {
  fc.assert(
    fc.property(NAME, (name) => {
      const odd = device(name, 'thin-pool', '', { ...poolValues(95, 0), 'dmmount.points': `/${name}` });
      const [first, finding, ...rest] = textOf(judge(valuesWith(odd)), false).split('\n');
      expect(rest).toEqual(['']);
      expect(first).toMatch(/^[^|\p{C}]+ \|( '[^'=|\p{C}]+'=[\d.]+[%B]?;\d*;;0(;100)?)+$/u);
      expect(finding).not.toMatch(/[|\p{C}]/u);
    }),
  );
});
