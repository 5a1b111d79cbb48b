import { existsSync, readFileSync } from 'node:fs';
import { attributeOf } from '../block-devices.js';
import { eventEpoch, sectorsOf, type Device } from '../devices.js';

/** What the block layer says of a device. It changes only with a device-mapper event. */
export interface Disk {
  /** Undefined where it is not known. */
  readonly sectors: bigint | undefined;
  readonly isRequestBased: boolean;
  /** The kernel's serial number of the disk, from Linux 5.15. Undefined too where it may be newer than the counts. */
  readonly sequence?: string;
}

/** The queue mode is fixed by the first table, so another mode tells as much as another serial number. */
export function isMadeAgain(before: Disk, now: Disk): boolean {
  const areNumbered = before.sequence !== undefined && now.sequence !== undefined;
  return before.isRequestBased !== now.isRequestBased || (areNumbered && before.sequence !== now.sequence);
}

/** What a device has completed in one direction. */
export interface Completed {
  readonly requests: bigint;
  readonly sectors: bigint;
  /** Wraps at 32 bits. */
  readonly milliseconds: bigint;
}

export type ReadsAndWrites = readonly [reads: Completed, writes: Completed];

/** Each device's line of /proc/diskstats at one time, by MAJOR:MINOR. */
export type Diskstats = (number: string) => ReadsAndWrites | undefined;

/** What the block layer reports of the devices. No method blocks on a disk. */
export interface Disks {
  /** Call before each reading. */
  refresh(): void;
  /** Undefined once the device is gone. */
  diskOf(device: Device): Disk | undefined;
  diskstats(): Diskstats;
  /** Whether /proc/diskstats counts the device's I/O, which can be turned off without an event. */
  hasIostats(device: Device): boolean;
}

// Discards count as writes, as they do in a region. Linux has listed them apart since 4.18.
function readsAndWrites(counters: string): ReadsAndWrites {
  const fields = counters.split(' ');
  const sum = (places: readonly number[], offset: number): bigint =>
    places.reduce((total, place) => total + BigInt(fields[place + offset] ?? 0), 0n);
  const completed = (...places: number[]): Completed => ({
    requests: sum(places, 0),
    sectors: sum(places, 2),
    milliseconds: sum(places, 3),
  });
  return [completed(0), completed(4, 11)];
}

export function parseDiskstats(text: string): Diskstats {
  const lines = new Map<string, string>();
  for (const [, major, minor, counters] of text.matchAll(/^ *(\d+) +(\d+) dm-\d+ (\d+(?: \d+){10,})$/gm)) {
    lines.set(`${major}:${minor}`, counters!);
  }
  return (number) => (lines.has(number) ? readsAndWrites(lines.get(number)!) : undefined);
}

function readDisk(device: Device, epoch: number | undefined): Disk | undefined {
  const isRequestBased = existsSync(`/sys/dev/block/${device.number}/mq`);
  const sectors = sectorsOf(device);
  const serial = attributeOf(device.number, 'diskseq');
  // After an event, this may no longer be the device whose counts were just read.
  const sequence = epoch !== undefined && epoch === eventEpoch() ? serial : undefined;
  // Checked last, because the kernel removes this folder first, so its presence shows that the other reads were valid.
  return existsSync(`/sys/dev/block/${device.number}/dm`) ? { sectors, isRequestBased, sequence } : undefined;
}

/** Asks sysfs about a device again only after the kernel has signalled a change. */
export class KernelDisks implements Disks {
  /** The event epoch at the last refresh. */
  epoch: number | undefined;
  private known = new WeakMap<Device, Disk>();

  refresh(): void {
    const before = this.epoch;
    this.epoch = eventEpoch();
    if (this.epoch === undefined || this.epoch !== before) this.known = new WeakMap();
  }

  diskOf(device: Device): Disk | undefined {
    let disk = this.known.get(device);
    if (!disk && (disk = readDisk(device, this.epoch))) this.known.set(device, disk);
    return disk;
  }

  diskstats(): Diskstats {
    try {
      return parseDiskstats(readFileSync('/proc/diskstats', 'latin1'));
    } catch {
      return () => undefined;
    }
  }

  hasIostats(device: Device): boolean {
    return attributeOf(device.number, 'queue/iostats') !== '0';
  }
}
