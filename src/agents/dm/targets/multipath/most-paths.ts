// multipathd takes a lost path out of its map, and then only memory tells that it was there.
import type { Device } from '../../../../devmapper/devices.js';
import { leadingDevices, type Tables } from '../../../../devmapper/targets/read/tables.js';
import { varConfigPath } from '../../../../pcp/paths.js';
import { log } from '../../../../pmda/index.js';
import { readRegularFile, replaceDurably } from '../../../../system/file.js';
import { messageOf } from '../../../../text/message.js';

const MAX_MAPS = 20_000;
const MAX_BYTES = 8 << 20;

/** By uuid, which has the storage's WWID and so outlasts the map. The latest to change is last. */
let byUuid = new Map<string, number>();
const withoutUuid = new WeakMap<object, number>();
let loading: Promise<void> | undefined;
let saving: Promise<void> = Promise.resolve();
let noted: Tables | undefined;

function filePath(): string {
  return varConfigPath('dm/most-paths');
}

async function load(): Promise<void> {
  try {
    const lines = (await readRegularFile(filePath(), MAX_BYTES)).toString().matchAll(/^(\S+) (\d+)$/gm);
    byUuid = new Map(Array.from(lines, ([, uuid, count]) => [uuid!, Number(count)]));
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== 'ENOENT') log.warn(`cannot read ${filePath()}: ${messageOf(error)}`);
  }
}

function save(): void {
  byUuid = new Map([...byUuid].slice(-MAX_MAPS));
  const text = Array.from(byUuid, ([uuid, count]) => `${uuid} ${count}\n`).join('');
  saving = saving
    .then(() => replaceDurably(filePath(), text))
    .catch((error) => log.warn(`cannot write ${filePath()}: ${messageOf(error)}`));
}

/** 0 for a map that has not been noted. */
export function mostPathsOf({ uuid, identity }: Device): number {
  return (uuid ? byUuid.get(uuid) : withoutUuid.get(identity)) ?? 0;
}

export async function notePaths(tables: Tables): Promise<void> {
  await (loading ??= load());
  if (tables === noted) return;
  noted = tables;
  let hasChanged = false;
  for (const table of tables.byNumber.values()) {
    const [{ device }, count] = [table, leadingDevices(table, 'multipath').length];
    if (count <= mostPathsOf(device)) continue;
    if (!device.uuid) withoutUuid.set(device.identity, count);
    else {
      byUuid.delete(device.uuid);
      byUuid.set(device.uuid, count);
      hasChanged = true;
    }
  }
  if (hasChanged) save();
}
