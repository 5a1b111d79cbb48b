import { extension } from '../advice/extension.js';
import { kernelLog, lookAt } from '../advice/looks.js';
import { cacheRemedy, poolRemedy, snapshotRemedy } from '../advice/stores.js';
import type { Problem } from '../finding.js';
import type { Storage } from '../storage.js';
import { usageOf, type Space, type Usage } from '../usage.js';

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

function poolProblem(storage: Storage, device: string): PoolProblem | undefined {
  const { values } = storage;
  const mode = values.text('dmthin.pool.read_mode', device) ?? '';
  const health = values.number('dmthin.pool.health', device) ?? HEALTH_OF_MODE.get(mode);
  const usage = (space: Space): Usage =>
    usageOf(storage, space, device) ?? { device, space, percent: 0, totalBytes: undefined };
  if (health === FAILED) {
    const cause = 'has failed, and so does all I/O to it';
    return { kind: 'pool-failed', summary: 'has failed', cause, ...poolRemedy(storage, device) };
  }
  if (health === NEEDS_CHECK) {
    const cause = 'needs a check, because a change to its metadata failed';
    return { kind: 'pool-needs-check', summary: 'needs a check', cause, ...poolRemedy(storage, device) };
  }
  if (health === READ_ONLY) {
    const common = { kind: 'pool-read-only', summary: 'is read-only' } as const;
    if (usage('metadata').percent >= METADATA_FULL_PERCENT) {
      return {
        ...common,
        cause: 'is read-only, because its metadata is full',
        ...extension(storage, usage('metadata')),
      };
    }
    const remedy = kernelLog('Find out whether it was loaded read-only, or its metadata device refused a write');
    return { ...common, cause: 'is read-only, so writes that need a new block fail', ...remedy };
  }
  if (health !== FULL && usage('data').percent < 100) return undefined;
  const cause = 'is full, so writes that need a new block wait or fail';
  return { kind: 'pool-full', summary: 'is full', cause, ...extension(storage, usage('data')) };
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
    yield { level: 'critical', kind: 'snapshot-invalid', device, summary, cause, ...snapshotRemedy(storage, device) };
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
    yield { ...common, device, summary: `cache ${state}`, cause, ...cacheRemedy(storage, device) };
  }
  for (const device of values.instances('dmwritecache.failed')) {
    if (!values.number('dmwritecache.failed', device)) continue;
    const cause = 'has a writecache that met an I/O error';
    const remedy = kernelLog(
      'Find the disk that failed. The cache may hold the only copy of some writes, so copy the data first',
    );
    yield { ...common, device, summary: 'writecache has failed', cause, ...remedy };
  }
}

export function* vdoVolumes(storage: Storage): Generator<Problem> {
  for (const device of storage.values.instances('vdo.dev.mode', 'vdo.dev.used')) {
    const mode = storage.values.text('vdo.dev.mode', device);
    if (mode === 'read-only') {
      const cause = 'is read-only after an error in its metadata';
      const remedy = kernelLog(
        'Only a forced rebuild ends that, and it can lose some, so copy the data first. See what failed',
      );
      yield { level: 'critical', kind: 'vdo-read-only', device, summary: 'is read-only', cause, ...remedy };
    } else if (mode === 'recovering') {
      const cause = 'is recovering from an unclean stop, and cannot tell how full it is';
      const remedy = lookAt(device, 'dmsetup status --noflush DEVICE', 'It ends by itself. Watch it');
      yield { level: 'warning', kind: 'vdo-recovering', device, summary: 'is recovering', cause, ...remedy };
    } else if ((usageOf(storage, 'vdo', device)?.percent ?? 0) >= 100) {
      const cause = 'is full, so writes of new data fail';
      const remedy = extension(storage, usageOf(storage, 'vdo', device)!);
      yield { level: 'critical', kind: 'vdo-full', device, summary: 'is full', cause, ...remedy };
    }
  }
}
