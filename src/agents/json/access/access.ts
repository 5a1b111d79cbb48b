import { log } from '../../../pmda/index.js';
import { outputOf } from '../../../system/command.js';
import { readRegularFile } from '../../../system/file.js';
import { idsOf, type UserIds } from '../../../system/user.js';
import type { Command } from '../config/metadata.js';
import { UnprivilegedReader, type ReadLimits } from './reader.js';
import { requireTrusted } from './trust.js';
import { trustedCommand } from './trusted-command.js';

/** How a source's files are read and its commands are run. */
export interface Access {
  readonly isTrusted: boolean;
  read(path: string, limits: ReadLimits): Promise<Buffer>;
  run(command: Command, folder: string, limits: ReadLimits): Promise<Buffer>;
}

// The shell changes directory, because spawn would do that before it drops root. The end of stderr and the exit status
// follow the output after a NUL, because tools such as smartctl print valid data and then exit with an error.
const RUN = `cd -- "$1" && shift && exec 3>&1 &&
  printf '\\0%s' "$({ (exec "$@") 2>&1 >&3 3>&- || echo "exit status $?"; } | tail -c 300)"`;

async function runIn(folder: string, command: Command, limits: ReadLimits, user?: UserIds): Promise<Buffer> {
  const output = await outputOf('/bin/sh', ['-c', RUN, 'sh', folder, ...command], { ...limits, user });
  const end = output.lastIndexOf(0);
  const warning = output.toString('utf8', end + 1).replaceAll('\n', '; ');
  if (end <= 0) throw new Error(warning || 'it printed nothing');
  if (warning) log.warn(`${folder}: ${command[0]}: ${warning}`);
  return output.subarray(0, end);
}

let nobodyAccount: { readonly ids: UserIds; readonly reader: UnprivilegedReader } | undefined;

function nobody(): typeof nobodyAccount {
  // An ordinary user, as under dbpmda, cannot switch to nobody.
  if (nobodyAccount || process.geteuid!() !== 0) return nobodyAccount;
  const ids = idsOf('nobody');
  return (nobodyAccount = { ids, reader: new UnprivilegedReader(ids) });
}

export const untrustedAccess: Access = {
  isTrusted: false,
  read: async (path, limits) => nobody()?.reader.read(path, limits) ?? readRegularFile(path, limits.maxBytes),
  run: async (command, folder, limits) => runIn(folder, command, limits, nobody()?.ids),
};

export const trustedAccess: Access = {
  isTrusted: true,
  read: async (path, { maxBytes }) => {
    await requireTrusted(path);
    return readRegularFile(path, maxBytes);
  },
  run: async (command, folder, limits) => runIn(folder, await trustedCommand(command, folder), limits),
};
