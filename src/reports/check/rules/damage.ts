import { manualRemedy, deviceWord, KERNEL_LOG, sh } from '../commands.js';
import type { Remedy, Problem } from '../finding.js';
import type { Storage } from '../storage.js';
import { bytesText, counted, listed } from '../../output/format.js';

const ERRORS = 'dmdevice.error_sectors';
const SECTOR_BYTES = 512;
/** LVM maps a pvmove device to errors on purpose when a move ends, and uses a filler in place of a lost disk. */
const [PVMOVE, FILLER] = [/-pvmove\d+$/, /-missing_\d+_\d+$/];

export function* errorTargets(storage: Storage): Generator<Problem> {
  const { values } = storage;
  for (const device of values.instances(ERRORS)) {
    const bytes = values.number(ERRORS, device)! * SECTOR_BYTES;
    if (bytes === 0 || PVMOVE.test(device) || FILLER.test(device)) continue;
    const size = values.number('dmdevice.size_bytes', device);
    const path = storage.volumeOf(device)?.owner;
    const remedy = path
      ? { advice: 'Bring the disk back, then reload the volume', command: sh`lvchange --refresh ${path}` }
      : manualRemedy('Bring the disk back, and load a table that has it', device);
    const part = size === undefined ? bytesText(bytes) : `${bytesText(bytes)} of its ${bytesText(size)}`;
    const cause = `has a hole where a disk was: all I/O to ${part} fails`;
    yield { level: 'critical', kind: 'hole', device, summary: 'has a hole', cause, ...remedy };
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
      advice: 'Close it, restore its image from a good copy, and open it again',
      command: `veritysetup close ${deviceWord(device)}`,
    };
  }
  for (const device of values.instances('dmintegrity.mismatches')) {
    const count = values.number('dmintegrity.mismatches', device);
    if (!count) continue;
    const path = storage.volumeOf(device)?.owner;
    const remedy: Remedy = path
      ? { advice: 'Rewrite the bad blocks from the other legs', command: sh`lvchange --syncaction repair ${path}` }
      : { advice: 'Find the bad sectors, restore them, and open the device again', command: KERNEL_LOG };
    const cause = `has had ${counted(count, 'integrity mismatch', 'integrity mismatches')} since it was activated`;
    yield { level: 'warning', kind: 'integrity-mismatches', device, summary: 'has mismatches', cause, ...remedy };
  }
}

export function* missingDisks({ values }: Storage): Generator<Problem> {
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
    // A physical volume that has a path again is back, although LVM still marks it as missing.
    const returned = disks.find((disk) => disk.startsWith('/'));
    yield {
      level: 'warning',
      kind: 'missing-pv',
      group,
      summary,
      cause: summary + which + (partial.length > 0 ? `, and with that part of ${listed(partial)}` : ''),
      advice: returned ? 'Its disk is back, so restore it' : 'Bring the disk back, and have LVM find it',
      command: returned ? sh`vgextend --restoremissing ${group} ${returned}` : 'pvscan',
    };
  }
}
