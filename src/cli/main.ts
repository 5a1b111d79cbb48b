#!/usr/bin/env node
import { readFileSync } from 'node:fs';

interface Command {
  readonly summary: string;
  /** Lazy, so that a command neither waits for nor fails on what the others load. */
  readonly load: () => Promise<{ run: (args: string[]) => Promise<number> }>;
}

const commands = new Map<string, Command>([
  ['doctor', { summary: 'Tell why there are no values, and what to type', load: () => import('./doctor.js') }],
  ['install', { summary: 'Put an agent under pmcd', load: () => import('./install.js') }],
  ['remove', { summary: 'Take an agent out, and put back what it displaced', load: () => import('./remove.js') }],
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

function version(): string {
  const manifest = readFileSync(new URL('../../package.json', import.meta.url), 'utf8');
  return (JSON.parse(manifest) as { version: string }).version;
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
      console.log(`pcp-dmstats ${version()}`);
      return 0;
  }
  const command = commands.get(name);
  if (!command) throw new Error(`no command "${name}": run "pcp-dmstats --help" for the list`);
  return (await command.load()).run(args);
}

try {
  process.exitCode = await main(process.argv.slice(2));
} catch (error) {
  console.error(`pcp-dmstats: ${error instanceof Error ? error.message : String(error)}`);
  process.exitCode = 1;
}
