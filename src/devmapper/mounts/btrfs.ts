import { readdirSync } from 'node:fs';
import type { Device } from '../devices.js';
import { numberOfKernelName, numberOfPath } from './device-paths.js';
import type { Mount } from './mountinfo.js';

function entriesOf(folder: string): string[] {
  try {
    return readdirSync(folder);
  } catch {
    return [];
  }
}

/** The MAJOR:MINOR of the devices of each mounted btrfs. */
function readFilesystems(): string[][] {
  return entriesOf('/sys/fs/btrfs')
    .map((uuid) => entriesOf(`/sys/fs/btrfs/${uuid}/devices`).flatMap((name) => numberOfKernelName(name) ?? []))
    .filter((members) => members.length > 0);
}

/** `sources` gives, by the number in mountinfo, the device that the mount's source names, if it names one. */
export function matchFilesystems(
  sources: ReadonlyMap<string, string | undefined>,
  filesystems: readonly (readonly string[])[],
): Map<string, readonly string[]> {
  const matches = new Map<string, readonly string[]>();
  for (const [number, source] of sources) {
    const members = filesystems.find((each) => source !== undefined && each.includes(source));
    if (members) matches.set(number, members);
  }
  // A mount's source keeps the old name of a renamed device, so one unmatched mount is paired with the one unmatched
  // filesystem.
  const numbers = [...sources.keys()].filter((number) => !matches.has(number));
  const taken = new Set(matches.values());
  const left = filesystems.filter((members) => !taken.has(members));
  if (numbers.length === 1 && left.length === 1) matches.set(numbers[0]!, left[0]!);
  return matches;
}

/** btrfs shows a made-up device number in mountinfo. This gives the real ones for each such number. */
export function btrfsDevices(mounts: readonly Mount[], devices: readonly Device[]): Map<string, readonly string[]> {
  const sources = new Map<string, string | undefined>();
  for (const { type, number, source } of mounts) {
    if (type === 'btrfs' && !sources.has(number)) sources.set(number, numberOfPath(source, devices));
  }
  return matchFilesystems(sources, sources.size === 0 ? [] : readFilesystems());
}
