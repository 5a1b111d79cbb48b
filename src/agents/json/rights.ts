import { log } from '../../pmda/index.js';
import { outputOf } from '../../system/command.js';
import { readRegularFile } from '../../system/file.js';
import { idsOf, type UserIds } from '../../system/user.js';
import type { Command } from './metadata.js';
import { Reader } from './reader.js';
import { requireTrusted } from './trust.js';
import { trustedCommand } from './trusted-command.js';

export interface Limits {
  readonly timeoutMs: number;
  readonly maxBytes: number;
}

/** All that a source may do. */
export interface Rights {
  readonly areTrusted: boolean;
  read(path: string, limits: Limits): Promise<Buffer>;
  run(command: Command, folder: string, limits: Limits): Promise<Buffer>;
}

// The shell enters the folder, because spawn would do so while it is still root. Tools such as smartctl print good
// data and then fail, so the status does not decide: it follows the output, after a NUL and the last complaints.
const RUN = `cd -- "$1" && shift && exec 3>&1 &&
  printf '\\0%s' "$({ (exec "$@") 2>&1 >&3 3>&- || echo "exit status $?"; } | tail -c 300)"`;

async function runIn(folder: string, command: Command, limits: Limits, user?: UserIds): Promise<Buffer> {
  const output = await outputOf('/bin/sh', ['-c', RUN, 'sh', folder, ...command], { ...limits, user });
  const end = output.lastIndexOf(0);
  const complaint = output.toString('utf8', end + 1).replaceAll('\n', '; ');
  if (end <= 0) throw new Error(complaint || 'it printed nothing');
  if (complaint) log.warn(`${folder}: ${command[0]}: ${complaint}`);
  return output.subarray(0, end);
}

let known: { readonly ids: UserIds; readonly reader: Reader } | undefined;

function nobody(): typeof known {
  // Someone who tries the agent in dbpmda has no rights to give up.
  if (known || process.geteuid!() !== 0) return known;
  const ids = idsOf('nobody');
  return (known = { ids, reader: new Reader(ids) });
}

export const asNobody: Rights = {
  areTrusted: false,
  read: async (path, limits) => nobody()?.reader.read(path, limits) ?? readRegularFile(path, limits.maxBytes),
  run: async (command, folder, limits) => runIn(folder, command, limits, nobody()?.ids),
};

export const asRoot: Rights = {
  areTrusted: true,
  read: async (path, { maxBytes }) => {
    await requireTrusted(path);
    return readRegularFile(path, maxBytes);
  },
  run: async (command, folder, limits) => runIn(folder, await trustedCommand(command, folder), limits),
};
