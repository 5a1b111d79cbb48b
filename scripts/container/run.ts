import { existsSync, readFileSync } from 'node:fs';
import { parseArgs } from 'node:util';
import { startPmcd } from '../guest/pmcd.js';
import { Container } from './container.js';

const { values, positionals } = parseArgs({ allowPositionals: true, options: { pmcd: { type: 'boolean' } } });
const [path] = positionals;
if (path === undefined || positionals.length > 1 || !existsSync(path)) {
  console.error('usage: npx tsx scripts/container/run.ts [--pmcd] FILE');
  console.error('Runs the bash script in FILE as root in a throwaway copy of this host, and exits with its status.');
  process.exit(2);
}

const container = await Container.start();
try {
  if (values.pmcd) await startPmcd(container);
  const { status } = await container.run(readFileSync(path, 'utf8'), {
    timeoutSeconds: 0,
    onOutput: (text, stream) => process[stream].write(text),
  });
  process.exitCode = status;
} finally {
  await container.stop();
}
