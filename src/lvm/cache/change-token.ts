import { statSync } from 'node:fs';
import { dm } from '../../native/dm.js';

// This folder's mtime changes with each LVM command that locks a group. The agent's own runs take no lock.
const LOCK_FOLDER = '/run/lock/lvm';

function orNothing<Value>(get: () => Value): Value | undefined {
  try {
    return get();
  } catch {
    return undefined;
  }
}

/** Returns a token that changes after a device-mapper event or an LVM command on this host. Never blocks on a disk. */
export function changeToken(): string {
  const locks = orNothing(() => statSync(LOCK_FOLDER, { bigint: true, throwIfNoEntry: false })?.mtimeNs);
  return `${orNothing(() => dm.eventEpoch())} ${locks}`;
}
