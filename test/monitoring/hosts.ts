import { device, merged, MIB, of, type Values } from '../reports/check/host.js';

const GIB = 1024 * MIB;
const labels: Record<string, object> = {};

function pool(name: string, { data = 500, metadata = 100, metadataBlocks = 1000, health = 0, grows = 0 }, more = {}) {
  const volume = name.replace(/-tpool$/, '').replace('-', '/');
  const metadataUsed = (metadata * metadataBlocks) / 1000;
  const values = {
    size: 1000 * 1024,
    health,
    autoextends: grows,
    overcommit: 2.5,
    'data.used': data,
    'data.total': 1000,
    'data.used_bytes': data * MIB,
    'data.total_bytes': 1000 * MIB,
    'metadata.used': metadataUsed,
    'metadata.total': metadataBlocks,
    'metadata.used_bytes': metadataUsed * 4096,
    'metadata.total_bytes': metadataBlocks * 4096,
  };
  const own = Object.fromEntries(Object.entries(values).map(([metric, value]) => [`dmthin.pool.${metric}`, value]));
  return merged(device(name, 'thin-pool', '', { ...own, ...more }), willExtend(volume, grows));
}

const willExtend = (volume: string, will: number, threshold = 95) =>
  of(volume, { 'dmlvm.autoextend.will_extend': will, 'dmlvm.autoextend.threshold': threshold });
const mute = (name: string, more = {}) => device(name, 'thin-pool', '', { 'dmthin.pool.size': 1024, ...more });
const backing = (freeMib: number) => ({
  'dmthin.backing.free_bytes': freeMib * MIB,
  'dmthin.backing.unallocated_bytes': 900 * MIB,
  'dmthin.backing.room_percent': freeMib / 5,
});
const raid = (name: string, more = {}) => device(name, 'raid', '', { 'dmraid.legs.failed': 0, ...more });
const map = (name: string, active: number, failed: number, more = {}) =>
  device(name, 'multipath', '', { 'dmmultipath.paths.active': active, 'dmmultipath.paths.failed': failed, ...more });
const snapshot = (name: string, usedMib: number, more = {}) =>
  device(name, 'snapshot', '', {
    'dmsnapshot.valid': 1,
    'dmsnapshot.used_bytes': usedMib * MIB,
    'dmsnapshot.total_bytes': 1000 * MIB,
    'dmsnapshot.size_bytes': 5000 * MIB,
    ...more,
  });
const vdo = (name: string, mode: string, used?: number, more = {}) =>
  device(name, 'vdo', '', {
    'vdo.dev.mode': mode,
    'vdo.dev.in_recovery_mode': Number(mode === 'recovering'),
    'vdo.dev.used': used,
    'vdo.dev.capacity': 1000,
    ...more,
  });
const plain = (name: string, more: Values[string]) => device(name, 'linear', '', more);
const silent = (seconds: number) => ({ 'dmdevice.silent_seconds': seconds });

function group(name: string, freeGib: number, missing = 0) {
  labels[name] = { vg_name: name };
  return of(name, { 'dmlvm.vg.free_bytes': freeGib * GIB, 'dmlvm.vg.missing_pvs': missing });
}

function missingDisk(name: string, vg: string) {
  labels[name] = { vg_name: vg };
  return of(name, { 'dmlvm.pv.missing': 1, 'dmlvm.pv.vg': vg });
}

/** `buckets` has the requests a second that are faster than each bound. */
function histogram(name: string, region: number, buckets: Record<string, number>) {
  return merged(
    ...Object.entries(buckets).map(([le, perSecond]) => {
      labels[`${name}:${region}:${le}`] = { device_name: name, region, le };
      return of(`${name}:${region}:${le}`, { 'dmstats.histogram.bucket': perSecond });
    }),
  );
}

/** Reads of 4 KiB that take 2 ms, and a tenth as many writes of 64 KiB that take 30 ms. */
const busy = (name: string, reads: number, coverage = 1) =>
  plain(name, {
    'dmdevice.size_bytes': GIB,
    'dmstats.coverage': coverage,
    'dmstats.in_progress': reads / 100,
    'dmstats.read': reads,
    'dmstats.read_bytes': reads * 4,
    'dmstats.reads_time': reads * 2e6,
    'dmstats.write': reads / 10,
    'dmstats.write_bytes': (reads / 10) * 64,
    'dmstats.writes_time': (reads / 10) * 30e6,
  });

/** As udev spells a space, as the agent spells one, and what PromQL and regular expressions give a meaning to. */
export const ODD_NAMES = ['my\\x20disk', 'my/x20disk', 'café', 'a"b\'c', 'a.b+(c|d)$[e]{f}', 'aXb'];

const LVM = of('', { 'dmlvm.report.age_seconds': 1, 'dmlvm.report.silent_seconds': 2 });

/** Busy, and just short of every threshold or exempt from it. */
const SOUND = merged(
  LVM,
  group('vg', 3),
  pool('vg-nearly-tpool', { data: 899, metadata: 799, metadataBlocks: 10_000 }, backing(500)),
  pool('vg-growing-tpool', { data: 990, metadata: 900, metadataBlocks: 100_000, grows: 1 }),
  snapshot('vg-backup', 799),
  snapshot('vg-sealed', 900, { 'dmsnapshot.writable': 0 }),
  snapshot('vg-roomy', 980, { 'dmsnapshot.size_bytes': 990 * MIB }),
  snapshot('vg-growingsnap', 900, { 'dmsnapshot.autoextends': 1 }),
  willExtend('vg/growingsnap', 1),
  vdo('dedupe', 'normal', 799),
  vdo('vg-growingvdo-vpool', 'normal', 900, { 'vdo.dev.autoextends': 1 }),
  willExtend('vg/growingvdo', 1),
  raid('array', { 'dmraid.log_failed': 0, 'dmraid.rebuilding': 0, 'dmraid.mismatches': 0 }),
  map('mpatha', 2, 0, { 'dmmultipath.paths.expected': 2 }),
  device('usr', 'verity', '', { 'dmverity.corrupt': 0 }),
  device('summed', 'integrity', '', { 'dmintegrity.mismatches': 0 }),
  device('cached', 'cache', '', { 'dmcache.health': 0, 'dmcache.size': 1024 }),
  device('buffered', 'writecache', '', { 'dmwritecache.failed': 0 }),
  plain('pausing', { 'dmdevice.suspended_seconds': 30, ...silent(9.9), 'dmdevice.size_bytes': GIB }),
  plain('vg-pvmove0', { 'dmdevice.error_sectors': 8 }),
  plain('vg-long-missing_0_0', { 'dmdevice.error_sectors': 8 }),
  busy('db', 10_000),
  busy('half', 2000, 0.5),
  busy('idle', 0),
  ...ODD_NAMES.map((name, index) => busy(name, 100 * (index + 1))),
  histogram('db', 0, { '0.001': 0, '0.01': 10_000, '0.1': 11_000, '+Inf': 11_000 }),
  histogram('db', 1, { '0.005': 1000, '+Inf': 3000 }),
  histogram('half', 0, { '0.02': 2000, '0.04': 2200, '+Inf': 2200 }),
  histogram('idle', 0, { '0.02': 0, '+Inf': 0 }),
);

/** Every finding, each just at its threshold. */
const TROUBLED = merged(
  LVM,
  group('vg', 1),
  ...[1, 2, 3, 4].map((health) => pool(`pool${health}`, { health })),
  pool('vg-brim-tpool', { data: 1000, grows: 1 }, silent(20)),
  pool('frozen', { data: 1000, health: 2 }),
  pool('caf\\xc3\\xa9', { data: 900 }),
  pool('café', { data: 950 }),
  pool('wordy', { metadata: 800 }),
  pool('small', { metadata: 750 }),
  pool('vg-overdue-tpool', { data: 970 }),
  willExtend('vg/overdue', 1, 70),
  pool('vg-largest-tpool', { metadata: 800, metadataBlocks: 4_145_000, grows: 1 }),
  pool('sparse', {}, backing(499)),
  pool('starved', {}, backing(0)),
  mute('stuck', silent(10)),
  mute('mute', silent(9)),
  device('mutecache', 'cache', '', { 'dmcache.size': 1024 }),
  plain('paused', { 'dmdevice.suspended_seconds': 30.1, ...silent(30) }),
  plain('holed', { 'dmdevice.error_sectors': 8 }),
  snapshot('filling', 800),
  device('spilt', 'snapshot', '', { 'dmsnapshot.valid': 0 }),
  vdo('vdo80', 'normal', 800),
  vdo('vdo100', 'normal', 1000),
  vdo('vdoro', 'read-only'),
  vdo('vdorec', 'recovering'),
  raid('degraded', { 'dmraid.legs.failed': 1, 'dmraid.log_failed': 1 }),
  raid('mending', { 'dmraid.rebuilding': 1, 'dmraid.mismatches': 8 }),
  map('limping', 1, 1),
  map('shrunk', 1, 0, { 'dmmultipath.paths.expected': 2 }),
  map('pathless', 0, 2, silent(20)),
  device('usr', 'verity', '', { 'dmverity.corrupt': 1 }),
  device('summed', 'integrity', '', { 'dmintegrity.mismatches': 1 }),
  device('cached', 'cache', '', { 'dmcache.health': 2, 'dmcache.size': 1024 }),
  device('buffered', 'writecache', '', { 'dmwritecache.failed': 1 }),
  group('torn', 0, 1),
  missingDisk('Ab3-uuid', 'torn'),
  group('marked', 0),
  missingDisk('/dev/sdb', 'marked'),
);

export const HOSTS = {
  sound: { values: SOUND, labels, failing: [] },
  troubled: { values: TROUBLED, labels, failing: [] },
  stock: { values: pool('brim', { data: 1000 }), labels, failing: [] },
  failing: { values: of('', { 'dmlvm.report.silent_seconds': 2 }), labels, failing: ['dmraid'] },
};
