import type { LatestValues } from '../source/latest-values.js';
import { plainPoolName } from '../source/pool-names.js';

const LVM_NAME = /^((?:[^-]|--)+)-((?:[^-]|--)+)(?:-(tpool|vpool|real|cow|cdata|cmeta|missing_\d+_\d+))?$/;
/** LVM reserves these endings for the parts of a volume. */
const HIDDEN_PARTS =
  /(_(tdata|tmeta|vdata|cpool|cdata|cmeta|corig|wcorig|cvol|imeta|iorig|mlog|extracted|([rm]image|mimagetmp|rmeta)_\d+))+$/;

/** The device that LVM puts in the place of a lost disk, and the one through which it moves data. */
export const [FILLER, PVMOVE] = [/-missing_\d+_\d+$/, /-pvmove\d+$/];

export interface Volume {
  readonly group: string;
  /** Its name within the group. */
  readonly name: string;
  /** GROUP/VOLUME, which may be a hidden one such as vg/pool_tmeta. */
  readonly path: string;
  /** GROUP/VOLUME of the visible volume that it is a part of. */
  readonly owner: string;
  readonly isHidden: boolean;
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
    return reachable(device, (each) => this.holdersOf(each));
  }

  /** The devices that it is directly made of. */
  partsOf(device: string): string[] {
    return this.values.text('dmdevice.below', device)?.split(' ').filter(Boolean) ?? [];
  }

  /** The devices that are directly made of it. */
  holdersOf(device: string): readonly string[] {
    return (this.holders ??= this.findHolders()).get(device) ?? [];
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

  /** Undefined unless the device is LVM's. Where the source does not tell, a layer or a known group in its name does. */
  volumeOf(device: string, visited: readonly string[] = []): Volume | undefined {
    const [, group, name, layer] = LVM_NAME.exec(device)?.map((part) => part?.replaceAll('--', '-')) ?? [];
    if (group === undefined || name === undefined || visited.includes(device)) return undefined;
    const subsystem = this.values.text('dmdevice.subsystem', device);
    if (subsystem === undefined ? !layer && this.freeBytesIn(group) === undefined : subsystem !== 'LVM')
      return undefined;
    const isHidden = HIDDEN_PARTS.test(name);
    // A cache's parts are named after the cache, so only the stack tells whose they are.
    const [holder] = isHidden ? this.holdersOf(device) : [];
    const above = holder === undefined ? undefined : this.volumeOf(holder, [...visited, device]);
    const owner = above?.owner ?? `${group}/${name.replace(HIDDEN_PARTS, '')}`;
    return { group, name, path: `${group}/${name}`, owner, isHidden };
  }

  freeBytesIn(group: string): number | undefined {
    return this.values.number('dmlvm.vg.free_bytes', group);
  }

  /** The agent names such a group, as a guest's may be, GROUP:UUID. */
  hasNamesake(group: string): boolean {
    return this.values.instances('dmlvm.vg.free_bytes').some((other) => other.startsWith(`${group}:`));
  }

  /** The group's physical volumes. One that has a device is named by its path. */
  disksOf(group: string): string[] {
    return this.values.instances('dmlvm.pv.vg').filter((disk) => this.values.text('dmlvm.pv.vg', disk) === group);
  }

  missingDisksOf(group: string): string[] {
    return this.disksOf(group).filter((disk) => this.values.number('dmlvm.pv.missing', disk));
  }

  /** The names of the group's volumes that lie on a missing disk, hidden ones too. Undefined where that is unknown. */
  partialVolumesIn(group: string): string[] | undefined {
    return this.values.text('dmlvm.vg.partial_volumes', group)?.split(' ').filter(Boolean);
  }

  /** Every name by which a user may leave the device out. */
  aliasesOf(device: string): string[] {
    const volume = this.volumeOf(device);
    if (!volume) return [device];
    const ownerDevice = volume.owner.replaceAll('-', '--').replace('/', '-');
    return [device, this.nameOf(device), ownerDevice, volume.path, volume.owner, volume.group];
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
