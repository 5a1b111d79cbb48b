import { readFileSync } from 'node:fs';
import { attributeOf } from '../../devmapper/block-devices.js';

export interface BlockDevice {
  /** MAJOR:MINOR */
  readonly number: string;
  /** Its path below /dev, such as "sda2" or "dm-3". */
  readonly node: string;
  readonly kilobytes: string;
}

function textOf(path: string): string | undefined {
  try {
    return readFileSync(path, 'latin1');
  } catch {
    return undefined;
  }
}

/** Every block device that has a size. */
export function blockDevices(): BlockDevice[] {
  const lines = textOf('/proc/partitions')?.matchAll(/^ *(\d+) +(\d+) +(\d+) (\S+)$/gm) ?? [];
  return Array.from(lines, ([, major, minor, kilobytes, name]) => {
    return { number: `${major}:${minor}`, node: name!.replaceAll('!', '/'), kilobytes: kilobytes! };
  });
}

/** What udev found on the device when it last changed, such as "LVM2_member" or "xfs". */
export function contentOf({ number }: BlockDevice): string | undefined {
  return /^E:ID_FS_TYPE=(.+)$/m.exec(textOf(`/run/udev/data/b${number}`) ?? '')?.[1];
}

/** The paths by which a filter in lvm.conf can know the device. */
export function pathsOf({ number, node }: BlockDevice): string[] {
  const links = Array.from(textOf(`/run/udev/data/b${number}`)?.matchAll(/^S:(.+)$/gm) ?? [], ([, link]) => link!);
  const mapped = attributeOf(number, 'dm/name');
  const names = [node, `block/${number}`, ...(mapped === undefined ? [] : [`mapper/${mapped}`]), ...links];
  return names.map((name) => `/dev/${name}`);
}
