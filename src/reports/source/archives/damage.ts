import { getSystemErrorMap } from 'node:util';
import { volumesInOrder, type ArchiveFile, type ArchiveFiles } from './files.js';
import { LogFile } from './log-file.js';

/** Called for a file that cannot be read in whole or in part. */
export type ReportDamage = (path: string, cause: string) => void;

/** Which files must be copied without their damage before libpcp can read an archive. Each includes those before it. */
export const Repair = { none: 0, metadata: 1, volumes: 2 } as const;
export type Repair = (typeof Repair)[keyof typeof Repair];

export function causeOf(error: unknown): string {
  const { errno, message } = error as NodeJS.ErrnoException;
  return getSystemErrorMap().get(errno ?? 0)?.[1] ?? message;
}

export function labelError({ size }: LogFile): string {
  return size === 0 ? 'it is empty' : 'it does not begin with the label of an archive';
}

export function lostBytes(count: number, { size }: LogFile): string {
  return `${count} of its ${size} bytes are not whole records`;
}

function passes({ path }: ArchiveFile, test: (file: LogFile) => boolean): boolean {
  try {
    return LogFile.reading(path, test);
  } catch {
    return false;
  }
}

function looksComplete(file: ArchiveFile): boolean {
  if (file.compression === 'xz') return passes(file, (xz) => xz.word(xz.size - 4) % 0x10000 === 0x595a);
  return passes(file, (log) => !!file.compression || (!!log.format && log.endsWithWholeRecord()));
}

/** The last volume that an index knows of, or undefined if it is damaged. */
function lastVolumeIn(index: LogFile): number | undefined {
  if (!index.format) return undefined;
  const { labelSize, stampSize, indexEntrySize } = index.format;
  if (index.size === labelSize) return 0;
  const entry = index.size - indexEntrySize;
  if ((index.size - labelSize) % indexEntrySize !== 0) return undefined;
  // The last word is an offset in a volume, which lies past the label.
  return index.word(index.size - 4) === 0 ? undefined : index.word(entry + stampSize);
}

function isIndexUsable(files: ArchiveFiles, lastVolume: number, reportDamage: ReportDamage): boolean {
  const { index, base } = files;
  if (!index) return true;
  let known: number | undefined;
  if (index.compression) known = looksComplete(index) ? 0 : undefined;
  else passes(index, (file) => (known = lastVolumeIn(file)) !== undefined);
  if (known === undefined) reportDamage(index.path, 'it is damaged or unreadable, which costs time but no values');
  else if (known > lastVolume) reportDamage(`${base}.${known}`, 'it is missing');
  return known !== undefined && known <= lastVolume;
}

/**
 * Checks both ends of each file, because libpcp fails on such damage or silently skips it, depending on its version.
 */
export function repairFor(files: ArchiveFiles, reportDamage: ReportDamage): Repair {
  const volumes = volumesInOrder(files);
  const lastVolume = volumes.at(-1)![0];
  const hasUsableIndex = isIndexUsable(files, lastVolume, reportDamage);
  // Only xz has a trailer that shows it to be complete, and libpcp silently skips a volume that it cannot unpack.
  const needsUnpacking = ({ compression = 'xz' }: ArchiveFile): boolean => compression !== 'xz' && volumes.length > 1;
  if (lastVolume >= volumes.length || volumes.some(([, file]) => !looksComplete(file) || needsUnpacking(file))) {
    return Repair.volumes;
  }
  if (hasUsableIndex && looksComplete(files.meta!)) return Repair.none;
  return volumes.length > 1 ? Repair.volumes : Repair.metadata;
}
