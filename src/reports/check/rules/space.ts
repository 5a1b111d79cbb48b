import type { PerfData } from '../../output/plugin-status.js';
import { manualRemedy, sh } from '../commands.js';
import type { Remedy, Problem } from '../finding.js';
import type { Limits, Space } from '../limits.js';
import { pathOf, type Storage } from '../storage.js';
import { percentText, bytesText } from '../../output/format.js';

const MIB = 2 ** 20;
/** Extending a full store by this fraction brings it below every default threshold. */
const GROWTH = 0.3;
/** LVM gives a pool's metadata at most 15.81 GiB, or 15.88 in later versions. */
export const MOST_METADATA_BYTES: number = 15.8 * 2 ** 30;
const AUTOEXTEND = 'dmlvm.autoextend';

/** The metrics for what is used and what there is, and their unit in bytes where that is known. */
const SOURCES: Record<Space, readonly (readonly [used: string, total: string, unit?: number])[]> = {
  data: [
    ['dmthin.pool.data.used_bytes', 'dmthin.pool.data.total_bytes', 1],
    ['dmthin.pool.data.used', 'dmthin.pool.data.total'],
  ],
  metadata: [
    ['dmthin.pool.metadata.used_bytes', 'dmthin.pool.metadata.total_bytes', 1],
    ['dmthin.pool.metadata.used', 'dmthin.pool.metadata.total', 4096],
  ],
  snapshot: [['dmsnapshot.used_bytes', 'dmsnapshot.total_bytes', 1]],
  vdo: [['vdo.dev.used', 'vdo.dev.capacity', 1024]],
};
const NOUNS: Record<Space, string> = { data: 'data', metadata: 'metadata', snapshot: 'snapshot', vdo: 'physical' };

export interface Usage {
  readonly device: string;
  readonly space: Space;
  readonly percent: number;
  readonly totalBytes: number | undefined;
}

export function usageOf({ values }: Storage, space: Space, device: string): Usage | undefined {
  for (const [usedMetric, totalMetric, unit] of SOURCES[space]) {
    const [used, total] = [values.number(usedMetric, device), values.number(totalMetric, device)];
    if (used === undefined || !total) continue;
    return { device, space, percent: (100 * used) / total, totalBytes: unit && total * unit };
  }
  return undefined;
}

export function usages(storage: Storage): Usage[] {
  return (Object.keys(SOURCES) as Space[]).flatMap((space) => {
    const devices = storage.values.instances(...SOURCES[space].map(([used]) => used));
    return devices.flatMap((device) => usageOf(storage, space, device) ?? []);
  });
}

export function perfDataOf(storage: Storage, { device, space, percent }: Usage, limits: Limits): PerfData {
  const label = `${storage.nameOf(device)} ${space}`;
  return { label, value: percent, unit: '%', warning: limits.warning[space], critical: limits.critical[space] };
}

function isAtMaximumSize({ space, totalBytes = 0 }: Pick<Usage, 'space'> & Partial<Usage>): boolean {
  return space === 'metadata' && totalBytes >= MOST_METADATA_BYTES;
}

export function extension(storage: Storage, space: Space, device: string): Remedy {
  const volume = storage.volumeOf(device);
  const totalBytes = usageOf(storage, space, device)?.totalBytes;
  if (isAtMaximumSize({ space, totalBytes })) {
    const command = volume && sh`lvs -S pool_lv=${volume.path.split('/')[1]!} ${volume.group}`;
    return { advice: 'Its metadata can grow no further, so remove snapshots or volumes', command };
  }
  if (!volume)
    return manualRemedy(`Enlarge the device that holds its ${NOUNS[space]} space, and reload its table`, device);
  const wanted = Math.ceil(((totalBytes ?? 1024 * MIB) * GROWTH) / MIB);
  const free = Math.floor((storage.freeBytesIn(volume.group) ?? Infinity) / MIB);
  const option = space === 'metadata' ? '--poolmetadatasize' : '-L';
  const command = sh`lvextend ${option} ${`+${wanted}m`} ${volume.path}`;
  if (free >= wanted) return { advice: 'Extend it', command };
  return {
    advice: `Its group has ${bytesText(free * MIB)} free, so add a disk and extend it`,
    command: `${sh`vgextend ${volume.group} NEW_DISK`} && ${command}`,
  };
}

/** A clause for the message: empty if the reason is unknown, and undefined if LVM will extend the store. */
function whyNotExtended(storage: Storage, usage: Usage): string | undefined {
  const path = storage.volumeOf(usage.device)?.path;
  const fact = (name: string): number | undefined => storage.values.number(`${AUTOEXTEND}.${name}`, path ?? '');
  if (isAtMaximumSize(usage)) return ', and it cannot be extended';
  if (fact('will_extend') === 1) return undefined;
  if (fact('threshold') === 100) return ', and autoextend is off';
  if (fact('monitored') === 0) return ', and dmeventd does not monitor it';
  if (fact('has_room') === 0) return ', and its group has no room to extend it';
  return fact('will_extend') === 0 ? ', and LVM will not extend it' : '';
}

// A snapshot cannot overflow if it holds its origin, a header, and one chunk of metadata for each 256 chunks.
function cannotOverflow({ values }: Storage, { device, totalBytes }: Usage): boolean {
  const originBytes = values.number('dmsnapshot.size_bytes', device) ?? Infinity;
  return values.text('dmsnapshot.state', device) === 'merging' || totalBytes! >= (originBytes * 257) / 256 + 8192;
}

export function* nearlyFull(storage: Storage, limits: Limits): Generator<Problem> {
  for (const usage of usages(storage)) {
    const { device, space, percent, totalBytes } = usage;
    const isCritical = percent >= (limits.critical[space] ?? Infinity);
    if (!isCritical && percent < limits.warning[space]) continue;
    if (space === 'snapshot' && cannotOverflow(storage, usage)) continue;
    const why = whyNotExtended(storage, usage);
    if (why === undefined) continue;
    const size = totalBytes === undefined ? '' : `${bytesText(totalBytes)} of `;
    yield {
      level: isCritical ? 'critical' : 'warning',
      kind: `${space}-space`,
      device,
      summary: `${space === 'metadata' ? 'metadata ' : ''}is ${percentText(percent)} full`,
      cause: `uses ${percentText(percent)} of its ${size}${NOUNS[space]} space${why}`,
      ...extension(storage, space, device),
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
      command: file && sh`df -h ${pathOf(file)}`,
    };
  }
}
