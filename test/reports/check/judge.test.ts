import { execFileSync } from 'node:child_process';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { agent } from '../../../src/agents/dm/agent.js';
import { printable } from '../../../src/devmapper/names.js';
import { deviceWord, shellWord } from '../../../src/reports/check/commands.js';
import { judge } from '../../../src/reports/check/judge.js';
import { limitsOf } from '../../../src/reports/check/limits.js';
import { CHECK_METRICS } from '../../../src/reports/check/metrics.js';
import { textOf } from '../../../src/reports/check/output/text.js';
import { Options } from '../../../src/reports/options/options.js';
import { pluginText } from '../../../src/reports/output/plugin-status.js';
import { device, hung, MIB, NO_STATUS, of, POOL, poolValues, valuesWith, type Values } from './host.js';

const findingsWith = (changes: Values[], options: Record<string, string> = {}) =>
  judge(
    valuesWith(...changes),
    limitsOf(new Options(new Map(Object.entries(options).map(([name, value]) => [name, [value]])))),
  ).findings;
const summariesOf = (changes: Values[], options?: Record<string, string>) =>
  findingsWith(changes, options).map(({ level, kind, name }) => `${level} ${kind} ${name}`);

const pool = (mib: number, health = 0, more = {}) => of(POOL, { ...poolValues(mib, health), ...more });
const metadata = (mib: number, total = 10) => ({
  'dmthin.pool.metadata.used_bytes': mib * MIB,
  'dmthin.pool.metadata.total_bytes': total * MIB,
});
const raid = (values) => device('my--vg-r', 'raid', '', { 'dmraid.legs.failed': 0, ...values });
const map = (active: number, failed: number) =>
  device('mpatha', 'multipath', '', { 'dmmultipath.paths.active': active, 'dmmultipath.paths.failed': failed });
const snapshot = (used: number, more = {}) =>
  device('my--vg-s', 'snapshot', '', {
    'dmsnapshot.valid': 1,
    'dmsnapshot.used_bytes': used * MIB,
    'dmsnapshot.total_bytes': 100 * MIB,
    'dmsnapshot.size_bytes': 1000 * MIB,
    ...more,
  });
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
const suspended = (name: string, below = '') => device(name, 'linear', below, { 'dmdevice.suspended_seconds': 5 });
const WILL_EXTEND = of('my-vg/pool', { 'dmlvm.autoextend.will_extend': 1 });
const REPAIR = 'lvchange -an my-vg/pool && lvconvert --repair my-vg/pool';
const LOST_DISK = [
  of('my-vg', { 'dmlvm.vg.missing_pvs': 1 }),
  of('Ab3-uuid', { 'dmlvm.pv.missing': 1, 'dmlvm.pv.vg': 'my-vg' }),
  of('my-vg/stopped', { 'dmlvm.lv.health': 'partial' }),
];

test('reads only metrics that the agent has', () => {
  const served = agent.families.flatMap((family) =>
    family.metrics.flatMap(({ name, aliases = [] }) => [name, ...aliases]),
  );
  expect(CHECK_METRICS.filter((metric) => !served.includes(metric))).toEqual([]);
});

// prettier-ignore
test.each<[string, Values[], string]>([
  ['critical hung my--vg-pool', [hung(10), NO_STATUS], 'dmsetup resume my--vg-pool_tmeta'],
  ['critical pool-full my--vg-pool', [pool(100, 1), WILL_EXTEND], 'lvextend -L +30m my-vg/pool'],
  ['critical pool-full my--vg-pool', [pool(100), of('my-vg', { 'dmlvm.vg.free_bytes': 0 })], 'vgextend my-vg NEW_DISK && lvextend -L +30m my-vg/pool'],
  ['critical pool-read-only my--vg-pool', [pool(50, 2)], 'lvchange --refresh my-vg/pool'],
  ['critical pool-read-only my--vg-pool', [pool(50, 2, metadata(9.95)), WILL_EXTEND], 'lvextend --poolmetadatasize +3m my-vg/pool'],
  ['critical hung top', [device('top', 'linear', 'mid', { 'dmdevice.silent_seconds': 10 }), suspended('mid', 'low'), suspended('low')], 'dmsetup resume low'],
  ['critical pool-needs-check my--vg-pool', [pool(50, 3)], REPAIR],
  ['critical pool-failed my--vg-pool', [of(POOL, poolValues(undefined, 4))], REPAIR],
  ['critical no-paths mpatha', [map(0, 0)], 'multipath -r mpatha'],
  ['critical snapshot-invalid my--vg-s', [snapshot(0, { 'dmsnapshot.valid': 0 })], 'lvremove my-vg/s'],
  ['critical snapshot-invalid my--vg-s', [snapshot(0, { 'dmsnapshot.valid': 0, 'dmdevice.kind': 'snapshot-merge' })], 'dmesg --level err,warn'],
  ['critical failed-leg my--vg-r', [raid({ 'dmraid.legs.failed': 1 })], 'lvconvert --repair my-vg/r'],
  ['critical failed-log my--vg-r', [raid({ 'dmraid.log_failed': 1 })], 'lvconvert --repair my-vg/r'],
  ['critical verity-corrupt usr', [device('usr', 'verity', '', { 'dmverity.corrupt': 1 })], 'veritysetup close usr'],
  ['critical hole luks-home', [device('luks-home', 'error', '', { 'dmdevice.error_sectors': 8 })], 'dmsetup table luks-home'],
  ['critical suspended a/x20b', [device('a/x20b', 'zero', '', { 'dmdevice.suspended_seconds': 30.1 })], "dmsetup resume --manglename none $'a\\x20b'"],
  ['critical cache-failed c', [device('c', 'cache', '', { 'dmcache.health': 3 })], 'cache_check METADATA_DEVICE'],
  ['critical cache-failed w', [device('w', 'writecache', '', { 'dmwritecache.failed': 1 })], 'dmesg --level err,warn'],
  ['critical vdo-read-only my--vg-v-vpool', [vdo('read-only')], 'vdoforcerebuild DATA_DEVICE'],
  ['critical vdo-full my--vg-v-vpool', [vdo('normal', 100)], 'lvextend -L +30m my-vg/v'],
  ['critical backing-space my--vg-pool', [backing(0)], "df -h '/a b'"],
  ['warning backing-space my--vg-pool', [backing(49)], "df -h '/a b'"],
  ['warning rebuild my--vg-r', [raid({ 'dmraid.rebuilding': 1 })], 'lvs -a -o name,sync_percent my-vg/r'],
  ['warning scrub-mismatches my--vg-r', [raid({ 'dmraid.mismatches': 128 })], 'lvchange --syncaction repair my-vg/r'],
  ['warning integrity-mismatches my--vg-r_rimage_0', [device('my--vg-r_rimage_0', 'integrity', '', { 'dmintegrity.mismatches': 1 })], 'lvchange --syncaction repair my-vg/r'],
  ['warning lost-path mpatha', [map(1, 1)], 'multipath -r mpatha'],
  ['warning data-space my--vg-pool', [pool(90)], 'lvextend -L +30m my-vg/pool'],
  ['warning data-space my--vg-pool', [pool(90), of('my-vg/pool', { 'dmlvm.autoextend.will_extend': 0 })], 'lvextend -L +30m my-vg/pool'],
  ['warning metadata-space my--vg-pool', [pool(50, 0, metadata(8))], 'lvextend --poolmetadatasize +3m my-vg/pool'],
  ['warning metadata-space my--vg-pool', [pool(50, 0, metadata(15_000, 16_192)), WILL_EXTEND], 'lvs -S pool_lv=pool my-vg'],
  ['warning snapshot-space my--vg-s', [snapshot(80)], 'lvextend -L +30m my-vg/s'],
  ['warning vdo-space my--vg-v-vpool', [vdo('normal', 80)], 'lvextend -L +30m my-vg/v'],
  ['warning vdo-recovering my--vg-v-vpool', [vdo('recovering')], 'dmsetup status my--vg-v-vpool'],
  ['warning missing-pv my-vg', LOST_DISK, 'pvscan'],
  ['warning missing-pv my-vg', [of('/dev/sdb', { 'dmlvm.pv.missing': 1, 'dmlvm.pv.vg': 'my-vg' })], 'vgextend --restoremissing my-vg /dev/sdb'],
  ['unknown no-data my--vg-pool', [hung(9), NO_STATUS], `dmsetup info ${POOL}`],
  ['unknown no-data unread', [of('unread', { 'dmdevice.below': 'sda' })], 'dmsetup info unread'],
  ['unknown no-data my--vg-pool', [of(POOL, { 'dmthin.backing.file': '/a' })], 'losetup -l'],
  ['unknown no-data usr', [device('usr', 'verity')], 'dmsetup info usr'],
  ['unknown no-data undefined', [of('', { 'dmlvm.report.age_seconds': undefined, 'dmlvm.report.silent_seconds': 40 })], 'vgs --readonly'],
  ['unknown no-data undefined', [of('', { 'dmlvm.report.error': 'lvm failed' })], 'vgs --readonly'],
])('finds %s', (expected, changes, command) => {
  expect(summariesOf(changes)).toEqual([expected]);
  expect(findingsWith(changes)[0].command).toBe(command);
});

test.each<[string, Values[]]>([
  ['stores just below their thresholds', [pool(89.9, 0, metadata(7.9)), snapshot(79.9), vdo('normal', 79.9)]],
  ['a pool that will be extended', [pool(99, 0, metadata(9)), WILL_EXTEND]],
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
      'Unless a command is still at work on it, resume it: dmsetup resume my--vg-pool_tmeta',
    'WARNING: my-vg has lost 1 physical volume (Ab3-uuid), and with that part of my-vg/stopped. ' +
      'Bring the disk back, and have LVM find it: pvscan',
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

test('quotes any name so that bash reads it back from the output', () => {
  const names = fc.sample(NAME, 200);
  const words = names.flatMap((name) => [shellWord(name), deviceWord(printable(Buffer.from(name).toString('latin1')))]);
  const output = execFileSync('bash', ['-c', pluginText(`printf '%s\\0' ${words.join(' ')}`)], { encoding: 'utf8' });
  expect(output.split('\0').slice(0, -1)).toEqual(names.flatMap((name) => [name, name]));
});
