import { addon } from './addon.js';

interface ProcessAddon {
  /** Sets the real, effective and saved ids of all threads. The other groups are those of `groupsOf`, or none. */
  setUser(uid: number, gid: number, groupsOf?: string): void;
}

export const nativeProcess = addon.process as ProcessAddon;
