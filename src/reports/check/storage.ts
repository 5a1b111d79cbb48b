import type { LatestValues } from '../source/latest-values.js';
import { plainPoolName } from '../source/pool-names.js';

const LVM_NAME = /^((?:[^-]|--)+)-((?:[^-]|--)+)(?:-(tpool|vpool|real|cow|missing_\d+_\d+))?$/;
const HIDDEN_PARTS = /(_(tdata|tmeta|vdata|cdata|cmeta|corig|wcorig|cvol|imeta|iorig|mlog|[rm]image_\d+|rmeta_\d+))+$/;

export interface Volume {
  readonly group: string;
  /** GROUP/VOLUME, which may be a hidden one such as vg/pool_tmeta. */
  readonly path: string;
  /** GROUP/VOLUME of the visible volume that it is a part of. */
  readonly owner: string;
}

function reachable(start: string, next: (device: string) => readonly string[]): string[] {
  const found = new Set([start]);
  for (const device of found) for (const other of next(device)) found.add(other);
  return [...found].slice(1);
}

/** A path as the agent escapes it, whose octal escapes are bytes. */
export function pathOf(word: string): string {
  const decode = (run: string): string =>
    Buffer.from(run.match(/\d{3}/g)!.map((octal) => parseInt(octal, 8))).toString();
  return word.replace(/(?:\\[0-3][0-7]{2})+/g, decode);
}

/** How the devices are stacked at one time, and what LVM calls them. */
export class Storage {
  private holders: Map<string, string[]> | undefined;

  constructor(readonly values: LatestValues) {}

  /** The types of target in a device. */
  kindsOf(device: string): string[] {
    return this.values.text('dmdevice.kind', device)?.split(',') ?? [];
  }

  /** The devices below it at any depth, the nearest first. */
  below(device: string): string[] {
    return reachable(device, (each) => this.partsOf(each));
  }

  /** The devices above it at any depth, the nearest first. */
  above(device: string): string[] {
    const holders = (this.holders ??= this.findHolders());
    return reachable(device, (each) => holders.get(each) ?? []);
  }

  mountPointsOn(device: string): string[] {
    const words = [device, ...this.above(device)].flatMap(
      (each) => this.values.text('dmmount.points', each)?.split(' ') ?? [],
    );
    return [...new Set(words)].filter(Boolean).map(pathOf);
  }

  /** A name that stays the same when LVM adds -tpool to a pool's device. */
  nameOf(device: string): string {
    const plain = plainPoolName(device);
    return this.kindsOf(plain).includes('thin-pool') ? device : plain;
  }

  /** Undefined unless the name has LVM's form, and either one of its layers or the name of a group that LVM reports. */
  volumeOf(device: string): Volume | undefined {
    const [, group, name, layer] = LVM_NAME.exec(device)?.map((part) => part?.replaceAll('--', '-')) ?? [];
    if (group === undefined || (!layer && this.freeBytesIn(group) === undefined)) return undefined;
    return { group, path: `${group}/${name}`, owner: `${group}/${name!.replace(HIDDEN_PARTS, '')}` };
  }

  freeBytesIn(group: string): number | undefined {
    return this.values.number('dmlvm.vg.free_bytes', group);
  }

  /** Every name by which a user may leave the device out. */
  aliasesOf(device: string): string[] {
    const volume = this.volumeOf(device);
    if (!volume) return [device];
    const ownerDevice = volume.owner.replaceAll('-', '--').replace('/', '-');
    return [device, this.nameOf(device), ownerDevice, volume.path, volume.owner, volume.group];
  }

  private partsOf(device: string): string[] {
    return this.values.text('dmdevice.below', device)?.split(' ').filter(Boolean) ?? [];
  }

  private findHolders(): Map<string, string[]> {
    const holders = new Map<string, string[]>();
    for (const device of this.values.instances('dmdevice.below')) {
      for (const part of this.partsOf(device)) {
        if (!holders.has(part)) holders.set(part, []);
        holders.get(part)!.push(device);
      }
    }
    return holders;
  }
}
