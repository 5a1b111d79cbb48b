import { setTimeout as sleep } from 'node:timers/promises';
import { latestValues, type LatestValues } from '../../source/latest-values.js';
import type { Source } from '../../source/source.js';
import type { Backing, UsagePoint, VolumeGroup } from '../findings.js';

export const GROUP_FREE = 'dmlvm.vg.free_bytes';
const [GROUP_SIZE, GROUP_MISSING] = ['dmlvm.vg.size_bytes', 'dmlvm.vg.missing_pvs'];
const [LVM_SILENT, LVM_ERROR] = ['dmlvm.report.silent_seconds', 'dmlvm.report.error'];
const [MOUNTS, BELOW] = ['dmmount.points', 'dmdevice.below'];
const BACKING = ['free_bytes', 'unallocated_bytes', 'file'].map((leaf) => `dmthin.backing.${leaf}`);
const METRICS = [GROUP_FREE, GROUP_SIZE, GROUP_MISSING, LVM_SILENT, LVM_ERROR, MOUNTS, BELOW, ...BACKING];
const LVM_TIMEOUT_SECONDS = 5;
const RETRY_MS = 500;

/** The volume groups, loop files and mount points around the stores, at the end of a source. */
export class Environment {
  /** For each device, the devices directly on top of it. */
  private readonly above = new Map<string, string[]>();

  private constructor(private readonly values: LatestValues) {
    for (const name of values.instances(BELOW)) {
      for (const lower of values.text(BELOW, name)!.split(' ')) {
        if (!this.above.has(lower)) this.above.set(lower, []);
        this.above.get(lower)!.push(name);
      }
    }
  }

  /** On a live host, waits a little for a report of LVM's that has only just been started. */
  static async of(source: Source, end: number): Promise<Environment> {
    const deadline = performance.now() + LVM_TIMEOUT_SECONDS * 1000;
    for (;;) {
      const values = latestValues(source, METRICS, end);
      const late = values.number(LVM_SILENT) ?? 0;
      const isAwaited = late > 0 && late < LVM_TIMEOUT_SECONDS && !values.text(LVM_ERROR);
      if (source.isArchive || !isAwaited || performance.now() > deadline) return new Environment(values);
      await sleep(RETRY_MS);
    }
  }

  /** Whether the source has any of these metrics at all. */
  get isKnown(): boolean {
    return this.values.known.size > 0;
  }

  /** Why the volume groups are missing or out of date. */
  get groupError(): string | undefined {
    const late = this.values.number(LVM_SILENT);
    const lateness = late ? `LVM has not answered for ${Math.ceil(late)} s` : undefined;
    return this.values.text(LVM_ERROR) ?? this.values.error(GROUP_FREE) ?? lateness;
  }

  /** Sorted by name. */
  groups(): VolumeGroup[] {
    const { values } = this;
    return values
      .instances(GROUP_FREE)
      .sort((one, other) => one.localeCompare(other, 'en', { numeric: true }))
      .map((name) => ({
        name,
        time: values.readings.get(GROUP_FREE)!.time,
        freeBytes: values.number(GROUP_FREE, name)!,
        totalBytes: values.number(GROUP_SIZE, name),
        missingVolumes: values.number(GROUP_MISSING, name),
      }));
  }

  mountsOf(device: string): string[] {
    return this.values.text(MOUNTS, device)?.split(' ').filter(Boolean) ?? [];
  }

  /** The mount points of a device and of all that is stacked on it, such as a pool's volumes. */
  mountsOver(device: string): string[] {
    const stack = new Set([device]);
    for (const name of stack) for (const upper of this.above.get(name) ?? []) stack.add(upper);
    return [...new Set([...stack].flatMap((name) => this.mountsOf(name)))];
  }

  backingOf(pool: string, { usedBytes, totalBytes }: UsagePoint): Backing | undefined {
    const [freeBytes, unallocated = Infinity] = BACKING.map((metric) => this.values.number(metric, pool));
    if (freeBytes === undefined) return undefined;
    const unused = Math.max(0, totalBytes - usedBytes);
    // Unused blocks that the file has already allocated need no more space from its filesystem.
    const roomBytes = Math.min(unused, Math.max(0, unused - unallocated) + freeBytes);
    return { file: this.values.text(BACKING[2]!, pool), freeBytes, roomBytes };
  }
}
