import { manualRemedy, dmsetup, KERNEL_LOG, sh } from '../commands.js';
import type { Remedy, Problem } from '../finding.js';
import type { Storage } from '../storage.js';
import { extension, usageOf } from './space.js';

const [FULL, READ_ONLY, NEEDS_CHECK, FAILED] = [1, 2, 3, 4];
/** The stock agent has no health metric, only the mode. */
const HEALTH_OF_MODE = new Map([
  ['out_of_data_space', FULL],
  ['ro', READ_ONLY],
  ['fail', FAILED],
]);
/** The kernel turns a pool read-only a little before its last metadata block. */
const METADATA_FULL_PERCENT = 99;

type PoolProblem = Omit<Problem, 'level' | 'device'>;

function repair(storage: Storage, device: string, checker: string): Remedy {
  const path = storage.volumeOf(device)?.owner;
  if (!path) return { advice: 'Remove the device and check its metadata', command: `${checker} METADATA_DEVICE` };
  const command = sh`lvchange -an ${path} && lvconvert --repair ${path}`;
  return { advice: 'Deactivate all that uses it, then repair it', command };
}

function poolProblem(storage: Storage, device: string): PoolProblem | undefined {
  const { values } = storage;
  const mode = values.text('dmthin.pool.read_mode', device) ?? '';
  const health = values.number('dmthin.pool.health', device) ?? HEALTH_OF_MODE.get(mode);
  const remedy = repair(storage, device, 'thin_check');
  if (health === FAILED) {
    return { kind: 'pool-failed', summary: 'has failed', cause: 'has failed, and so does all I/O to it', ...remedy };
  }
  if (health === NEEDS_CHECK) {
    const cause = 'needs a check, because a change to its metadata failed';
    return { kind: 'pool-needs-check', summary: 'needs a check', cause, ...remedy };
  }
  if (health === READ_ONLY) {
    const common = { kind: 'pool-read-only', summary: 'is read-only' } as const;
    if ((usageOf(storage, 'metadata', device)?.percent ?? 0) >= METADATA_FULL_PERCENT) {
      return {
        ...common,
        cause: 'is read-only, because its metadata is full',
        ...extension(storage, 'metadata', device),
      };
    }
    const path = storage.volumeOf(device)?.path;
    const reload = path
      ? { advice: 'Once its metadata device takes writes, reload it', command: sh`lvchange --refresh ${path}` }
      : manualRemedy('Once its metadata device takes writes, reload its table without read_only', device);
    return { ...common, cause: 'is read-only, so writes that need a new block fail', ...reload };
  }
  if (health !== FULL && (usageOf(storage, 'data', device)?.percent ?? 0) < 100) return undefined;
  const cause = 'is full, so writes that need a new block wait or fail';
  return { kind: 'pool-full', summary: 'is full', cause, ...extension(storage, 'data', device) };
}

export function* pools(storage: Storage): Generator<Problem> {
  const metrics = ['health', 'read_mode', 'data.used_bytes', 'data.used'].map((name) => `dmthin.pool.${name}`);
  for (const device of storage.values.instances(...metrics)) {
    const common = poolProblem(storage, device);
    if (common) yield { level: 'critical', device, ...common };
  }
}

const SNAPSHOT_MESSAGES = new Map([
  ['overflow', ['has overflowed', 'has overflowed, and has lost writes']],
  ['merge_failed', ['failed to merge', 'failed to merge, so its origin is partly merged']],
]);

export function* snapshots(storage: Storage): Generator<Problem> {
  const { values } = storage;
  for (const device of values.instances('dmsnapshot.valid')) {
    if (values.number('dmsnapshot.valid', device) !== 0) continue;
    const state = values.text('dmsnapshot.state', device) ?? '';
    const [summary = 'is an invalid snapshot', cause = 'is invalid, because it overflowed or met an I/O error'] =
      SNAPSHOT_MESSAGES.get(state) ?? [];
    const path = storage.volumeOf(device)?.path;
    const advice =
      state === 'overflow' ? 'Copy what you need from it, then remove it' : 'Its data is lost, so remove it';
    // After a failed merge the device is the origin, which must not be removed.
    const remedy =
      state === 'merge_failed' || storage.kindsOf(device).includes('snapshot-merge')
        ? { advice: 'Find the disk that failed, mend it, and activate the origin again', command: KERNEL_LOG }
        : { advice, command: path ? sh`lvremove ${path}` : dmsetup('remove', device) };
    yield { level: 'critical', kind: 'snapshot-invalid', device, summary, cause, ...remedy };
  }
}

export function* caches(storage: Storage): Generator<Problem> {
  const { values } = storage;
  const common = { level: 'critical', kind: 'cache-failed' } as const;
  for (const device of values.instances('dmcache.health')) {
    const health = values.number('dmcache.health', device);
    if (!health) continue;
    const state = health === FAILED ? 'has failed' : health === NEEDS_CHECK ? 'needs a check' : 'is read-only';
    const cause = `has a cache that ${state}`;
    yield { ...common, device, summary: `cache ${state}`, cause, ...repair(storage, device, 'cache_check') };
  }
  for (const device of values.instances('dmwritecache.failed')) {
    if (!values.number('dmwritecache.failed', device)) continue;
    const cause = 'has a writecache that met an I/O error';
    const remedy = { advice: 'Find the disk that failed, and replace it', command: KERNEL_LOG };
    yield { ...common, device, summary: 'writecache has failed', cause, ...remedy };
  }
}

export function* vdoVolumes(storage: Storage): Generator<Problem> {
  for (const device of storage.values.instances('vdo.dev.mode', 'vdo.dev.used')) {
    const mode = storage.values.text('vdo.dev.mode', device);
    if (mode === 'read-only') {
      const cause = 'is read-only after an error in its metadata';
      const remedy = {
        advice: 'Stop it, and have it rebuilt at its next start',
        command: 'vdoforcerebuild DATA_DEVICE',
      };
      yield { level: 'critical', kind: 'vdo-read-only', device, summary: 'is read-only', cause, ...remedy };
    } else if (mode === 'recovering') {
      const cause = 'is recovering from an unclean stop, and cannot tell how full it is';
      const remedy = { advice: 'It ends by itself. Watch it', command: dmsetup('status', device) };
      yield { level: 'warning', kind: 'vdo-recovering', device, summary: 'is recovering', cause, ...remedy };
    } else if ((usageOf(storage, 'vdo', device)?.percent ?? 0) >= 100) {
      const cause = 'is full, so writes of new data fail';
      const remedy = extension(storage, 'vdo', device);
      yield { level: 'critical', kind: 'vdo-full', device, summary: 'is full', cause, ...remedy };
    }
  }
}
