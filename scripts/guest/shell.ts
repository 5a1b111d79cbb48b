import { randomUUID } from 'node:crypto';
import { appendFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Readable } from 'node:stream';
import type { Guest } from './guest.js';

export interface Terminal {
  readonly input: Readable;
  readonly rows: number;
  readonly columns: number;
  write(text: string): void;
}

/** Runs an interactive bash as root in the guest, and gives its exit status. */
export async function runShell(guest: Guest, terminal: Terminal): Promise<number> {
  // A script in the guest has no standard input, so the keys go through a shared file.
  const name = `.guest/keys-${randomUUID()}`;
  const keys = join(guest.folder, name);
  writeFileSync(keys, '');
  const send = (data: Buffer | string): void => appendFileSync(keys, data);
  const sendEnd = (): void => send('\nexit\n');
  terminal.input.on('data', send).once('end', sendEnd);
  try {
    const { status } = await guest.run(
      // inotify does not see the host's writes.
      // script waits for all of its children, so tail must not be one of them.
      `exec 3< <(tail -c +1 -f -s 0.05 ---disable-inotify --pid $$ /out/${name})
      TERM=xterm script -qefc 'stty rows ${terminal.rows} cols ${terminal.columns}; exec bash' /dev/null <&3
      exit $?`,
      { timeoutSeconds: Infinity, onOutput: (text) => terminal.write(text) },
    );
    return status;
  } finally {
    terminal.input.off('data', send).off('end', sendEnd).pause();
  }
}
