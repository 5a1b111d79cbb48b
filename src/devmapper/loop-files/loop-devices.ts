import { attributeOf, devicesBelow } from '../block-devices.js';

/** The MAJOR:MINOR of the loop devices that a device lies on, through any layers and partitions. */
export function loopsBelow(number: string): string[] {
  const reached = new Set([number]);
  for (const each of reached) {
    const disk = attributeOf(each, 'partition') === undefined ? undefined : attributeOf(each, '../dev');
    for (const below of disk === undefined ? devicesBelow(each) : [disk]) reached.add(below);
  }
  return [...reached].filter((each) => backingFileOf(each) !== undefined);
}

/** The kernel's bytes, one to a character. It adds " (deleted)" to the last name of a file that has none. */
export function backingFileOf(loop: string): string | undefined {
  return attributeOf(loop, 'loop/backing_file');
}
