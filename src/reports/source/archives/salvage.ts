import { spawnSync } from 'node:child_process';
import { closeSync, mkdtempSync, openSync, rmSync, symlinkSync, unlinkSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { causeOf, labelError, lostBytes, Repair, type ReportDamage } from './damage.js';
import { volumesInOrder, type ArchiveFile, type ArchiveFiles } from './files.js';
import { LogFile, markAfter } from './log-file.js';

const UNPACKERS: Readonly<Record<string, string>> = { xz: 'xz', lzma: 'xz', bz2: 'bzip2', bz: 'bzip2', zst: 'zstd' };
const COPY_SIZE = 1 << 20;

/** The temporary copy could not be written, which says nothing about the archive. */
export class ScratchError extends Error {}

/** Temporary files that are unlinked at once, so that none is left behind if the program is killed. */
class Scratch {
  // Not /tmp, which is often kept in memory.
  private readonly parent = process.env.TMPDIR || '/var/tmp';
  private readonly descriptors: number[] = [];
  /** The path of each file of the archive, by its suffix. */
  private readonly links = new Map<string, string>();

  /** With a suffix, the file becomes a part of the archive. */
  file(suffix?: string): number {
    const path = join(this.parent, `pcp-dmstats-${crypto.randomUUID()}`);
    const descriptor = this.attempt(() => openSync(path, 'wx+', 0o600));
    this.descriptors.push(descriptor);
    unlinkSync(path);
    if (suffix) this.link(`/proc/${process.pid}/fd/${descriptor}`, suffix);
    return descriptor;
  }

  link(path: string, suffix: string): void {
    this.links.set(suffix, resolve(path));
  }

  /** Links the files under a base name only while libpcp opens them, and not during the long copy. */
  named<Value>(open: (base: string) => Value): Value {
    const folder = this.attempt(() => mkdtempSync(join(this.parent, 'pcp-dmstats-')));
    try {
      const base = join(folder, 'copy');
      for (const [suffix, path] of this.links) this.attempt(() => symlinkSync(path, `${base}.${suffix}`));
      return open(base);
    } finally {
      rmSync(folder, { recursive: true, force: true });
    }
  }

  append(descriptor: number, bytes: Buffer): void {
    this.attempt(() => writeFileSync(descriptor, bytes));
  }

  close(): void {
    for (const descriptor of this.descriptors) closeSync(descriptor);
  }

  private attempt<Value>(work: () => Value): Value {
    try {
      return work();
    } catch (error) {
      throw new ScratchError(`no copy of its whole records can be made in ${this.parent}: ${causeOf(error)}`);
    }
  }
}

/** An archive of the whole records of a damaged one, in a single volume, with a mark wherever some were lost. */
class Copy {
  private label: Buffer = Buffer.alloc(0);
  /** The mark to write if records are lost next. */
  private mark: Buffer | undefined;
  private hasLost = false;

  constructor(
    private readonly scratch: Scratch,
    private readonly reportDamage: ReportDamage,
  ) {}

  // The copy ends at the first damage, because a later indom record may be a delta against a lost one.
  addMetadata(meta: ArchiveFile): void {
    this.unpacked(meta, (file) => {
      if (!file.format) throw new Error(`${meta.path}: ${labelError(file)}`);
      this.label = file.label(0);
      const [target, end] = [this.scratch.file('meta'), file.endOfWholeRecords()];
      if (end < file.size) this.reportDamage(meta.path, lostBytes(file.size - end, file));
      for (let position = 0; position < end; position += COPY_SIZE) {
        this.scratch.append(target, file.bytes(position, Math.min(COPY_SIZE, end - position)));
      }
    });
  }

  addVolumes(files: ArchiveFiles): void {
    const target = this.scratch.file('0');
    this.scratch.append(target, this.label);
    let expected = 0;
    for (const [number, volume] of volumesInOrder(files)) {
      if (number > expected) this.skipLost(`${files.base}.${expected}`, 'it is missing');
      expected = number + 1;
      try {
        this.unpacked(volume, (file) => this.addRecords(volume.path, file, target));
      } catch (error) {
        if (error instanceof ScratchError) throw error;
        this.skipLost(volume.path, causeOf(error));
      }
    }
  }

  private addRecords(path: string, file: LogFile, target: number): void {
    const { format } = file;
    if (!format) return this.skipLost(path, labelError(file));
    // The process id and the start time in the label identify an archive.
    const identity = (label: Buffer): Buffer => label.subarray(0, 12 + format.stampSize);
    if (!identity(file.label(0)).equals(identity(this.label)))
      return this.skipLost(path, 'it belongs to another archive');
    let lost = 0;
    for (let position = format.labelSize; position < file.size;) {
      const record = file.validRecordAt(position, format);
      if (record) {
        if (this.hasLost && this.mark) this.scratch.append(target, this.mark);
        this.scratch.append(target, record);
        this.mark = markAfter(record, format);
      } else lost += Math.min(4, file.size - position);
      this.hasLost = !record;
      position += record?.length ?? 4;
    }
    if (lost > 0) this.reportDamage(path, lostBytes(lost, file));
  }

  private skipLost(path: string, cause: string): void {
    this.reportDamage(path, cause);
    this.hasLost = true;
  }

  private unpacked({ path, compression }: ArchiveFile, work: (file: LogFile) => void): void {
    if (!compression) return LogFile.reading(path, work);
    const [program, target] = [UNPACKERS[compression] ?? 'gzip', this.scratch.file()];
    const { status, error, stderr } = spawnSync(program, ['-dc', resolve(path)], { stdio: ['ignore', target, 'pipe'] });
    if (error) this.reportDamage(path, `${program} cannot be run: ${causeOf(error)}`);
    else if (status !== 0) this.reportDamage(path, `${program} says: ${String(stderr).trim().split(/: |\n/).at(-1)}`);
    work(new LogFile(target));
    this.hasLost ||= status !== 0;
  }
}

/** Calls `open` with the base name of a repaired copy, which exists for as long as its files are held open. */
export function salvaged<Value>(
  files: ArchiveFiles,
  repair: Repair,
  reportDamage: ReportDamage,
  open: (base: string) => Value,
): Value {
  const scratch = new Scratch();
  try {
    const copy = new Copy(scratch, reportDamage);
    copy.addMetadata(files.meta!);
    if (repair === Repair.volumes) copy.addVolumes(files);
    else {
      const { path, compression } = files.volumes.get(0)!;
      scratch.link(path, compression ? `0.${compression}` : '0');
    }
    return scratch.named(open);
  } finally {
    scratch.close();
  }
}
