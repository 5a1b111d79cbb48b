import { command, ifPlain } from '../../../advice/commands.js';
import { growsOnDemand, isOverdue, isStratisPool, metadataLimit } from '../../../space/growth.js';
import { percentText, bytesText } from '../../output/format.js';
import type { PerfData } from '../../output/plugin-status.js';
import { extension } from '../advice/extension.js';
import type { Problem } from '../finding.js';
import { DEFAULT_WARNING, type Limits } from '../limits.js';
import { pathOf, type Storage } from '../storage.js';
import { isAtMaximumSize, NOUNS, usageOf, usages, type Usage } from '../usage.js';

/** dmeventd looks every 10 s, and its lvextend takes a moment more. */
const EXTENSION_SECONDS = 12;

/** What is known of a store's growth. */
interface Growth {
  /** Whether it will not run out by ordinary use. */
  readonly isAssured?: boolean;
  /** A clause for the message. */
  readonly why: string;
  readonly settlesIn?: number;
}

function warningFor({ space, totalBytes }: Usage, limits: Limits): number {
  const refusal = space === 'metadata' && totalBytes !== undefined ? metadataLimit(totalBytes) : Infinity;
  return limits.warning[space] ?? Math.min(DEFAULT_WARNING[space], refusal);
}

export function perfDataOf(storage: Storage, usage: Usage, limits: Limits): PerfData {
  const { device, space, percent } = usage;
  const [label, warning] = [`${storage.nameOf(device)} ${space}`, Number(warningFor(usage, limits).toFixed(2))];
  return { label, value: percent, unit: '%', warning, critical: limits.critical[space] };
}

// A snapshot cannot overflow if it holds its origin, a header, and one chunk of metadata for each 256 chunks.
function cannotOverflow({ values }: Storage, { device, totalBytes }: Usage): boolean {
  const originBytes = values.number('dmsnapshot.size_bytes', device) ?? Infinity;
  const isStill =
    values.text('dmsnapshot.state', device) === 'merging' || values.number('dmsnapshot.writable', device) === 0;
  return isStill || totalBytes! >= (originBytes * 257) / 256 + 8192;
}

function growthOf(storage: Storage, usage: Usage): Growth {
  const { device, space, percent, totalBytes } = usage;
  if (space === 'data' && isStratisPool(device) && totalBytes !== undefined) {
    if (growsOnDemand(device, totalBytes * (1 - percent / 100))) return { isAssured: true, why: '' };
    return { why: ', and Stratis has not extended it', settlesIn: EXTENSION_SECONDS };
  }
  if (isAtMaximumSize(usage)) return { why: ', and it cannot be extended' };
  const path = storage.volumeOf(device)?.path;
  const fact = (name: string): number | undefined => storage.values.number(`dmlvm.autoextend.${name}`, path ?? '');
  const threshold = fact('threshold');
  if (fact('will_extend') === 1 && threshold !== undefined) {
    const fullness = { percent, metadataBytes: space === 'metadata' ? totalBytes : undefined };
    if (!isOverdue(fullness, threshold)) return { isAssured: true, why: '' };
    return {
      why: `, and autoextend, which is set to ${threshold}%, has not extended it`,
      settlesIn: EXTENSION_SECONDS,
    };
  }
  if (threshold === 100) return { why: ', and autoextend is off' };
  if (fact('monitored') === 0) return { why: ', and dmeventd does not monitor it' };
  if (fact('has_room') === 0) return { why: ', and its group has no room to extend it' };
  return { why: fact('will_extend') === 0 ? ', and LVM will not extend it' : '' };
}

export function* nearlyFull(storage: Storage, limits: Limits): Generator<Problem> {
  for (const usage of usages(storage)) {
    const { device, space, percent, totalBytes } = usage;
    const isCritical = percent >= (limits.critical[space] ?? Infinity);
    if (!isCritical && percent < warningFor(usage, limits)) continue;
    const isUsersLimit = isCritical || limits.warning[space] !== undefined;
    const isHarmless = space === 'snapshot' && cannotOverflow(storage, usage);
    const { isAssured, why, settlesIn } = isHarmless
      ? ({ isAssured: true, why: '' } as Growth)
      : growthOf(storage, usage);
    if (isAssured && !isUsersLimit) continue;
    const size = totalBytes === undefined ? '' : `${bytesText(totalBytes)} of `;
    const refuses = space === 'metadata' && percent >= metadataLimit(totalBytes!) && storage.volumeOf(device);
    yield {
      level: isCritical ? 'critical' : 'warning',
      kind: `${space}-space`,
      device,
      summary: `${space === 'metadata' ? 'metadata ' : ''}is ${percentText(percent)} full`,
      cause: `uses ${percentText(percent)} of its ${size}${NOUNS[space]} space${refuses ? ', so LVM refuses new volumes and snapshots' : ''}${why}`,
      settlesIn: isUsersLimit ? undefined : settlesIn,
      ...(isHarmless ? { advice: 'No write can make it overflow' } : extension(storage, usage)),
    };
  }
}

export function* backingFiles(storage: Storage, limits: Limits): Generator<Problem> {
  const { values } = storage;
  for (const device of values.instances('dmthin.backing.free_bytes')) {
    const free = values.number('dmthin.backing.free_bytes', device)!;
    const data = usageOf(storage, 'data', device);
    // The files may be much larger than the pool, as when they are physical volumes.
    const unused = data?.totalBytes === undefined ? Infinity : data.totalBytes * (1 - data.percent / 100);
    const needed = Math.min(unused, values.number('dmthin.backing.unallocated_bytes', device) ?? Infinity);
    if (needed === Infinity || free >= (needed * limits.backingPercent) / 100) continue;
    const file = values.text('dmthin.backing.file', device)?.split(' ')[0];
    yield {
      level: free === 0 ? 'critical' : 'warning',
      kind: 'backing-space',
      device,
      summary: `has ${bytesText(free)} left behind its loop file`,
      cause: `may write ${bytesText(needed)} more to its sparse loop files, but their filesystem has ${bytesText(free)} free`,
      advice: 'Make room in that filesystem',
      command: command('df -h PATH', ifPlain(file && pathOf(file))),
    };
  }
}
