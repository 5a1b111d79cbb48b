import { checksumRemedy } from '../advice/arrays.js';
import { kernelLog, physicalVolumes } from '../advice/looks.js';
import { missingDiskRemedy } from '../advice/obstacles.js';
import { holeRemedy } from '../advice/stores.js';
import { LVM_STEP_SECONDS, type Problem } from '../finding.js';
import { FILLER, PVMOVE, type Storage } from '../storage.js';
import { bytesText, counted, listed } from '../../output/format.js';

const ERRORS = 'dmdevice.error_sectors';
const SECTOR_BYTES = 512;

/** LVM maps to errors what it is done with: a move, a part that it has taken out, and a snapshot that it merges. */
function isRetired(storage: Storage, device: string): boolean {
  if (PVMOVE.test(device)) return true;
  if (storage.volumeOf(device)?.isHidden && storage.holdersOf(device).length === 0) return true;
  return storage.holdersOf(`${device}-cow`).some((holder) => storage.kindsOf(holder).includes('snapshot-merge'));
}

export function* errorTargets(storage: Storage): Generator<Problem> {
  const { values } = storage;
  for (const device of values.instances(ERRORS)) {
    const bytes = values.number(ERRORS, device)! * SECTOR_BYTES;
    if (bytes === 0 || FILLER.test(device) || isRetired(storage, device)) continue;
    const size = values.number('dmdevice.size_bytes', device);
    const part = size === undefined ? bytesText(bytes) : `${bytesText(bytes)} of its ${bytesText(size)}`;
    const cause = `has a hole where a disk was: all I/O to ${part} fails`;
    const settlesIn = storage.partsOf(device).some((lower) => FILLER.test(lower)) ? undefined : LVM_STEP_SECONDS;
    yield {
      level: 'critical',
      kind: 'hole',
      device,
      summary: 'has a hole',
      cause,
      settlesIn,
      ...holeRemedy(storage, device),
    };
  }
}

export function* checksums(storage: Storage): Generator<Problem> {
  const { values } = storage;
  for (const device of values.instances('dmverity.corrupt')) {
    if (!values.number('dmverity.corrupt', device)) continue;
    yield {
      level: 'critical',
      kind: 'verity-corrupt',
      device,
      summary: 'is corrupt',
      cause: 'is corrupt: a block does not match its verity hash',
      ...kernelLog('Restore its image from a good copy. See which block it is'),
    };
  }
  for (const device of values.instances('dmintegrity.mismatches')) {
    const count = values.number('dmintegrity.mismatches', device);
    if (!count) continue;
    const remedy = checksumRemedy(storage, device);
    const cause = `has had ${counted(count, 'integrity mismatch', 'integrity mismatches')} since it was activated`;
    yield { level: 'warning', kind: 'integrity-mismatches', device, summary: 'has mismatches', cause, ...remedy };
  }
}

export function* missingDisks(storage: Storage): Generator<Problem> {
  const { values } = storage;
  const missing = values.instances('dmlvm.pv.missing').filter((disk) => values.number('dmlvm.pv.missing', disk));
  const groupOf = (disk: string): string => values.text('dmlvm.pv.vg', disk) ?? 'a volume group';
  const counts = (group: string): number => values.number('dmlvm.vg.missing_pvs', group) ?? 0;
  for (const group of new Set([...values.instances('dmlvm.vg.missing_pvs').filter(counts), ...missing.map(groupOf)])) {
    const disks = missing.filter((disk) => groupOf(disk) === group);
    const summary = `has lost ${counted(Math.max(disks.length, counts(group)), 'physical volume')}`;
    const partial = values
      .instances('dmlvm.lv.health')
      .filter((volume) => volume.startsWith(`${group}/`) && values.text('dmlvm.lv.health', volume) === 'partial');
    const which = disks.length > 0 ? ` (${disks.join(', ')})` : '';
    yield {
      level: 'warning',
      kind: 'missing-pv',
      group,
      summary,
      cause: summary + which + (partial.length > 0 ? `, and with that part of ${listed(partial)}` : ''),
      ...(missingDiskRemedy(storage, group) ?? physicalVolumes('Find out which disk it is, and bring it back')),
    };
  }
}
