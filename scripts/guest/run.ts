import { existsSync, readFileSync } from 'node:fs';
import { parseArgs } from 'node:util';
import { Guest } from './guest.js';
import { unpackPackages } from './packages.js';
import { startPmcd } from './pmcd.js';

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: { pmcd: { type: 'boolean' }, package: { type: 'string', multiple: true } },
});
const [path] = positionals;
if (path === undefined || positionals.length > 1 || !existsSync(path)) {
  console.error('usage: npm run guest -- [--pmcd] [--package NAME]... FILE');
  console.error('Runs the bash script in FILE as root in a throwaway Linux, and exits with its status.');
  process.exit(2);
}

const script = readFileSync(path, 'utf8');
const guest = await Guest.boot();
try {
  if (values.package) await unpackPackages(guest, values.package);
  if (values.pmcd) await startPmcd(guest);
  const { status } = await guest.run(script, {
    timeoutSeconds: Infinity,
    onOutput: (text, stream) => process[stream].write(text),
  });
  process.exitCode = status;
} finally {
  await guest.stop();
}
