#!/usr/bin/env node
import { messageOf } from '../text/message.js';
import { visible } from '../text/visible.js';
import { version } from '../version.js';

interface Command {
  readonly summary: string;
  /** Lazy, so that a command neither waits for nor fails on what the others load. */
  readonly load: () => Promise<{ run: (args: string[]) => Promise<number> }>;
}

const commands = new Map<string, Command>([
  ['iostat', { summary: 'Show the I/O of disks, devices, regions or files', load: () => import('./iostat.js') }],
  ['tapestat', { summary: 'Show the I/O of tape drives', load: () => import('./tapestat.js') }],
  ['latency', { summary: 'Show percentiles or a heatmap of latency', load: () => import('./latency.js') }],
  ['capacity', { summary: 'Show how full pools are, and when they will be', load: () => import('./capacity.js') }],
  ['json', { summary: 'Print a JSON document, or a part of it', load: () => import('./json.js') }],
  ['doctor', { summary: 'Tell why there are no values, and what to type', load: () => import('./doctor.js') }],
  ['install', { summary: 'Put an agent under pmcd', load: () => import('./install.js') }],
  ['remove', { summary: 'Take an agent out, and put back what it displaced', load: () => import('./remove.js') }],
  ['try', { summary: 'Open an agent of your own in dbpmda', load: () => import('./try.js') }],
]);

function usage(): string {
  return [
    'Usage: pcp-dmstats COMMAND [ARGUMENT...]',
    '',
    'Commands:',
    ...[...commands].map(([name, { summary }]) => `  ${name.padEnd(15)}${summary}`),
    '',
    'Options:',
    '  -h, --help     Show this text; after a command, show its own',
    '  -V, --version  Show the version',
  ].join('\n');
}

async function main([name, ...args]: string[]): Promise<number> {
  switch (name) {
    case undefined:
      console.error(usage());
      return 2;
    case '-h':
    case '--help':
      console.log(usage());
      return 0;
    case '-V':
    case '--version':
      console.log(version());
      return 0;
  }
  const command = commands.get(name);
  if (!command) throw new Error(`no command "${name}": run "pcp-dmstats --help" for the list`);
  return (await command.load()).run(args);
}

try {
  process.exitCode = await main(process.argv.slice(2));
} catch (error) {
  console.error(`pcp-dmstats: ${visible(messageOf(error))}`);
  process.exitCode = 1;
}
