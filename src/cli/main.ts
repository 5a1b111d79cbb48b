#!/usr/bin/env node
import { messageOf } from '../text/message.js';
import { visible } from '../text/visible.js';
import { version } from '../version.js';
import { hasThreshold, indexOfCommand } from './command-line.js';

interface Command {
  readonly summary: string;
  /** Lazy, so that a command neither waits for nor fails on what the others load. */
  readonly load: () => Promise<{ run: (args: string[]) => Promise<number> }>;
}

const commands = new Map<string, Command>([
  ['check', { summary: 'Tell whether the storage is all right', load: () => import('./commands/check.js') }],
  ['stack', { summary: 'Show which layer of a volume is slow', load: () => import('./commands/stack.js') }],
  [
    'iostat',
    { summary: 'Show the I/O of disks, devices, regions or files', load: () => import('./commands/iostat.js') },
  ],
  ['tapestat', { summary: 'Show the I/O of tape drives', load: () => import('./commands/tapestat.js') }],
  ['latency', { summary: 'Show percentiles or a heatmap of latency', load: () => import('./commands/latency.js') }],
  [
    'hotspots',
    { summary: 'Show the busiest ranges and files, and size a cache', load: () => import('./commands/hotspots.js') },
  ],
  [
    'capacity',
    { summary: 'Show how full pools are, and when they will be', load: () => import('./commands/capacity.js') },
  ],
  ['json', { summary: 'Print a JSON document, or a part of it', load: () => import('./commands/json.js') }],
  ['doctor', { summary: 'Tell why there are no values, and what to type', load: () => import('./commands/doctor.js') }],
  ['install', { summary: 'Put an agent under pmcd', load: () => import('./commands/install.js') }],
  [
    'remove',
    { summary: 'Take an agent out, and put back what it displaced', load: () => import('./commands/remove.js') },
  ],
  ['try', { summary: 'Open an agent of your own in dbpmda', load: () => import('./commands/try.js') }],
]);

function usage(): string {
  return [
    'Usage: pcp-dmstats COMMAND [ARGUMENT...]',
    "A report's options may also stand before its name.",
    '',
    'Commands:',
    ...[...commands].map(([name, { summary }]) => `  ${name.padEnd(15)}${summary}`),
    '',
    'Options:',
    '  -h, --help     Show this text; after a command, show its own',
    '  -V, --version  Show the version',
  ].join('\n');
}

async function main(args: string[]): Promise<number> {
  const index = indexOfCommand(args);
  const command = commands.get(args[index]?.toLowerCase() ?? '');
  if (command) return (await command.load()).run(args.toSpliced(index, 1));

  const [first] = args;
  if (first === undefined) {
    console.error(usage());
    return 2;
  }
  const isMonitor = hasThreshold(args) || args.includes('check');
  // Before more arguments, -h names a host.
  if (['--help', '-?', 'help'].includes(first) || (first === '-h' && args.length <= 2 && !isMonitor)) {
    console.log(usage());
    return 0;
  }
  if (first === '-V' || first === '--version') {
    console.log(version());
    return 0;
  }
  const problem = index < 0 ? `no command after "${args.join(' ')}"` : `no command "${args[index]}"`;
  const error = new Error(`${problem}: run "pcp-dmstats --help" for the list`);
  if (!isMonitor) throw error;
  return (await import('./unknown-status.js')).reportUnknown(args.includes('capacity') ? 'CAPACITY' : 'STORAGE', error);
}

try {
  process.exitCode = await main(process.argv.slice(2));
} catch (error) {
  console.error(`pcp-dmstats: ${visible(messageOf(error))}`);
  process.exitCode = 1;
}
