import { existsSync, readFileSync } from 'node:fs';
import { parseArgs } from 'node:util';
import { Guest } from './guest.js';
import { unpackPackages } from './packages.js';
import { startPmcd } from './pmcd.js';
import { runShell } from './shell.js';

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: { pmcd: { type: 'boolean' }, shell: { type: 'boolean' }, package: { type: 'string', multiple: true } },
});
const [path] = positionals;
if (path === undefined ? !values.shell : positionals.length > 1 || !existsSync(path)) {
  console.error('usage: npm run guest -- [--pmcd] [--package NAME]... [--shell] [FILE]');
  console.error('Runs the bash script in FILE as root in a throwaway Linux, and exits with its status.');
  console.error('With --shell, then opens a shell there.');
  process.exit(2);
}

const script = path === undefined ? '' : readFileSync(path, 'utf8');
const guest = await Guest.boot();
try {
  if (values.package) await unpackPackages(guest, values.package);
  if (values.pmcd) await startPmcd(guest);
  const { status } = await guest.run(script, {
    timeoutSeconds: Infinity,
    onOutput: (text, stream) => process[stream].write(text),
  });
  process.exitCode = status;
  if (values.shell) {
    const { stdin, stdout } = process;
    console.error(`guest: GUEST_FOLDER=${guest.folder} is /out here; exit ends the guest`);
    if (stdin.isTTY) stdin.setRawMode(true);
    process.exitCode = await runShell(guest, {
      input: stdin,
      rows: stdout.rows || 24,
      columns: stdout.columns || 80,
      write: (text) => stdout.write(text),
    });
  }
} finally {
  await guest.stop();
}
