import { readdirSync, readFileSync, readlinkSync } from 'node:fs';
import { basename } from 'node:path';
import { printable } from './names.js';

export const SECTOR_BYTES = 512n;

// Sysfs attributes of any block device, by its MAJOR:MINOR. No read blocks on a disk.

/** Undefined where the device or the attribute is absent. */
export function attributeOf(number: string, attribute: string): string | undefined {
  try {
    return readFileSync(`/sys/dev/block/${number}/${attribute}`, 'latin1').replace(/\n$/, '');
  } catch {
    return undefined;
  }
}

/** Such as "sda1" or "dm-3". */
export function kernelNameOf(number: string): string | undefined {
  try {
    return basename(readlinkSync(`/sys/dev/block/${number}`));
  } catch {
    return undefined;
  }
}

/** The numbers of the devices that one is directly made of. */
export function devicesBelow(number: string): string[] {
  try {
    return readdirSync(`/sys/dev/block/${number}/slaves`).flatMap(
      (name) => attributeOf(number, `slaves/${name}/dev`) ?? [],
    );
  } catch {
    return [];
  }
}

/** The name that an administrator knows: that in "dmsetup ls", or else the kernel's. */
export function nameOf(number: string): string {
  const mapped = attributeOf(number, 'dm/name');
  return mapped === undefined ? (kernelNameOf(number) ?? number) : printable(mapped);
}

export function namesBelow(number: string): string[] {
  return devicesBelow(number).map(nameOf).sort();
}

export function devicePathOf(number: string): string | undefined {
  const mapped = attributeOf(number, 'dm/name');
  if (mapped !== undefined) return `/dev/mapper/${printable(mapped)}`;
  const name = kernelNameOf(number);
  // sysfs writes the slash of a name like cciss/c0d0 as "!".
  return name && `/dev/${name.replaceAll('!', '/')}`;
}
