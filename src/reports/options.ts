import { parseArgs } from 'node:util';
import { version } from '../version.js';
import { print } from './output.js';

export interface Option {
  readonly short?: string;
  /** What the help calls its argument. A flag has none. */
  readonly argument?: string;
  /** How the `pcp` front end passes it on. */
  readonly variable?: string;
  readonly help: string;
}

/** By long name. */
export type OptionTable = Readonly<Record<string, Option>>;

const COMMON: OptionTable = {
  archive: {
    short: 'a',
    argument: 'PATH',
    variable: 'PCP_ARCHIVE',
    help: 'Replay archives: one, a folder, or a list with commas',
  },
  host: { short: 'h', argument: 'HOST', variable: 'PCP_HOST', help: "Ask this host's pmcd and not the local one" },
  start: { short: 'S', argument: 'TIME', variable: 'PCP_START_TIME', help: 'Begin at this time' },
  finish: { short: 'T', argument: 'TIME', variable: 'PCP_FINISH_TIME', help: 'Stop at this time' },
  origin: { short: 'O', argument: 'TIME', variable: 'PCP_ORIGIN_TIME', help: 'Take the first sample at this time' },
  align: {
    short: 'A',
    argument: 'SPAN',
    variable: 'PCP_ALIGN_TIME',
    help: 'Move the first sample to a multiple of SPAN',
  },
  interval: { short: 't', argument: 'SPAN', variable: 'PCP_INTERVAL', help: 'Time between samples' },
  samples: { short: 's', argument: 'N', variable: 'PCP_SAMPLES', help: 'Stop after N samples' },
  timezone: { short: 'Z', argument: 'ZONE', variable: 'PCP_TIMEZONE', help: 'Read and show times in this zone' },
  hostzone: { short: 'z', variable: 'PCP_HOSTZONE', help: 'Read and show times in the zone of the source' },
  version: { short: 'V', help: 'Show the version' },
  help: { short: '?', help: 'Show this text' },
};

export interface Usage {
  readonly name: string;
  readonly about: string;
  /** The first is the default. */
  readonly formats: readonly string[];
  readonly options: OptionTable;
}

/** What the user gave, by the options' long names. */
export class Options {
  constructor(private readonly given: ReadonlyMap<string, readonly string[]>) {}

  has(name: string): boolean {
    return this.given.has(name);
  }

  /** The last one, where an option was repeated. */
  text(name: string): string | undefined {
    return this.all(name).at(-1);
  }

  all(name: string): readonly string[] {
    return this.given.get(name) ?? [];
  }

  integer(name: string, min: number, max: number): number | undefined {
    const text = this.text(name);
    if (text === undefined) return undefined;
    if (/^\s*\d+\s*$/.test(text) && Number(text) >= min && Number(text) <= max) return Number(text);
    throw new Error(`--${name} is "${text}", but must be a whole number from ${min} to ${max}`);
  }

  choice<Choice extends string>(name: string, choices: readonly Choice[]): Choice | undefined {
    const text = this.text(name);
    if (text === undefined || choices.includes(text as Choice)) return text as Choice | undefined;
    throw new Error(`--${name} is "${text}", but must be one of ${choices.join(', ')}`);
  }
}

function helpText({ name, about }: Usage, table: OptionTable): string {
  const lines = Object.entries(table).map(([long, { short, argument, help }]) => {
    const spelling = `${short ? `-${short}, ` : '    '}--${long}${argument ? ` ${argument}` : ''}`;
    return `  ${spelling.padEnd(26)}${help}\n`;
  });
  return `Usage: pcp-dmstats ${name} [OPTION...]\n\n${about}\n\n${lines.join('')}`;
}

function collect(command: string, table: OptionTable, args: string[]): Map<string, string[]> {
  const options = Object.fromEntries(
    Object.entries(table).map(([name, { short, argument }]) => {
      return [name, { type: argument ? ('string' as const) : ('boolean' as const), ...(short && { short }) }];
    }),
  );
  const given = new Map<string, string[]>();
  const refuse = (reason: string): Error => new Error(`${reason}: see "pcp-dmstats ${command} --help"`);
  // Not strict, which would refuse a time from the end, such as -S -1hour.
  for (const token of parseArgs({ args, options, strict: false, tokens: true }).tokens) {
    if (token.kind === 'positional') throw refuse(`unexpected argument "${token.value}"`);
    if (token.kind !== 'option') continue;
    if (!Object.hasOwn(table, token.name)) throw refuse(`no option ${token.rawName}`);
    const { argument } = table[token.name]!;
    if ((token.value === undefined) !== (argument === undefined)) {
      throw refuse(`${token.rawName} ${argument ? `needs its ${argument}` : 'takes no argument'}`);
    }
    given.set(token.name, [...(given.get(token.name) ?? []), token.value ?? '']);
  }
  return given;
}

/** Undefined after printing the help or the version that was asked for. */
export function parseOptions(usage: Usage, args: string[]): Options | undefined {
  const format = { argument: 'NAME', help: `One of ${usage.formats.join(', ')}` };
  const table: OptionTable = { ...usage.options, format, ...COMMON };
  const given = collect(usage.name, table, args);
  if (given.has('help')) return void print(helpText(usage, table));
  if (given.has('version')) return void print(`${version()}\n`);

  // A source or a zone on the command line overrides either kind from the environment.
  const rivals = [
    ['archive', 'host'],
    ['timezone', 'hostzone'],
  ].filter((pair) => pair.some((name) => given.has(name)));
  for (const [name, { variable }] of Object.entries(table)) {
    const value = variable && process.env[variable];
    if (value && !given.has(name) && !rivals.flat().includes(name)) given.set(name, [value]);
  }
  if (!given.has('format')) given.set('format', [usage.formats[0]!]);
  const options = new Options(given);
  options.choice('format', usage.formats);
  return options;
}
