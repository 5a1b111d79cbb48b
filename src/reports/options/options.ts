import { version } from '../../version.js';
import { print } from '../output/print.js';
import { parseSeconds } from './durations.js';
import { pcpSpan, pcpTime } from './times.js';
import { pcpZone } from './zones.js';

export interface Option {
  readonly short?: string;
  /** The name of its argument in the help. A flag has none. */
  readonly argument?: string;
  /** The environment variable in which the `pcp` front end passes it. */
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
  host: {
    short: 'h',
    argument: 'HOST',
    variable: 'PCP_HOST',
    help: "Ask this host's pmcd and not the local one. -H is the same",
  },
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

/** What other plugins and tools call the same options. */
const ALIASES: ReadonlyMap<string, string> = new Map([
  ['warning', 'warn'],
  ['hostname', 'host'],
  ['since', 'start'],
  ['until', 'finish'],
  ['end', 'finish'],
]);

export interface Usage {
  readonly name: string;
  readonly about: string;
  /** The first is the default. */
  readonly formats: readonly string[];
  readonly options: OptionTable;
  /** The common options that do not apply. */
  readonly without?: readonly string[];
  /** The option that takes the arguments which follow no option. */
  readonly operand?: string;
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

  /** A whole number of seconds, which may be written as a span. */
  seconds(name: string, min: number, max: number): number | undefined {
    const text = this.text(name);
    if (text === undefined) return undefined;
    const seconds = parseSeconds(text) ?? NaN;
    if (Number.isInteger(seconds) && seconds >= min && seconds <= max) return seconds;
    throw new Error(`--${name} is "${text}", but must be a whole number from ${min} to ${max}, or a span like 2min`);
  }

  /** A whole percent, with or without its sign. */
  percent(name: string): number | undefined {
    const bare = this.all(name).map((text) => text.replace(/%\s*$/, ''));
    return new Options(new Map([[name, bare]])).integer(name, 0, 100);
  }

  /** One of `choices`, in upper or lower case. */
  choice<Choice extends string>(name: string, choices: readonly Choice[]): Choice | undefined {
    const text = this.text(name);
    const chosen = choices.find((choice) => choice === text?.trim().toLowerCase());
    if (text === undefined || chosen) return chosen;
    throw new Error(`--${name} is "${text}", but must be one of ${choices.join(', ')}`);
  }
}

function helpText({ name, about, operand }: Usage, table: OptionTable): string {
  const lines = Object.entries(table).map(([long, { short, argument, help }]) => {
    const spelling = `${short ? `-${short}, ` : '    '}--${long}${argument ? ` ${argument}` : ''}`;
    return `  ${spelling.padEnd(26)}${help}\n`;
  });
  const operands = operand ? ` [${table[operand]!.argument}...]` : '';
  return `Usage: pcp-dmstats ${name} [OPTION...]${operands}\n\n${about}\n\n${lines.join('')}`;
}

/** The options that a long name may mean: in any case, by another tool's name for it, or cut short. */
function matchingOptions(typed: string, table: OptionTable): string[] {
  const word = typed.toLowerCase().replaceAll('_', '-');
  const spellings = [...Object.keys(table), ...ALIASES.keys()].filter((each) => each.startsWith(word));
  const names = (spellings.includes(word) ? [word] : spellings).map((each) => ALIASES.get(each) ?? each);
  return [...new Set(names)].filter((name) => Object.hasOwn(table, name));
}

function collect(usage: Usage, table: OptionTable, args: readonly string[]): Map<string, string[]> {
  const { name: command, operand } = usage;
  const given = new Map<string, string[]>();
  const refuse = (reason: string): Error => new Error(`${reason}: see "pcp-dmstats ${command} --help"`);
  const rest = [...args];
  const take = (name: string | undefined, typed: string, attached: string | undefined): void => {
    if (name === undefined) throw refuse(`no option ${typed}`);
    const { argument } = table[name]!;
    if (!argument && attached !== undefined) throw refuse(`${typed} takes no argument`);
    // The next word may start with a hyphen, as in -S -1hour, but is not another option.
    const value = argument
      ? (attached ?? (/^(--\w|-[wc]$)/.test(rest[0] ?? '') && name !== 'regex' ? undefined : rest.shift()))
      : '';
    if (value === undefined) throw refuse(`${typed} needs its ${argument}`);
    given.set(name, [...(given.get(name) ?? []), value]);
  };
  while (rest.length > 0) {
    const arg = rest.shift()!;
    if (arg === '--' && rest.length === 0) break;
    if (operand && (arg === '--' || !arg.startsWith('-'))) {
      for (const each of arg === '--' ? rest.splice(0) : [arg]) take(operand, each, each);
      continue;
    }
    const [, hyphens, word, attached] = /^(--?)([^=-][^=]*)(?:=(.*))?$/s.exec(arg) ?? [];
    if (word === undefined) throw refuse(`unexpected argument "${arg === '--' ? rest[0] : arg}"`);
    // A long name also works with one hyphen, or -help would mean the host "elp".
    if (hyphens === '--' || Object.hasOwn(table, ALIASES.get(word) ?? word)) {
      const names = matchingOptions(word, table);
      if (names.length > 1) throw refuse(`--${word} could be --${names.join(' or --')}`);
      take(names[0], hyphens + word, attached);
      continue;
    }
    // Monitoring plugins take the host as -H.
    const name = Object.keys(table).find((each) => table[each]!.short === (arg[1] === 'H' ? 'h' : arg[1]));
    const tail = arg.slice(2);
    const isFlag = name !== undefined && !table[name]!.argument;
    if (isFlag && tail) rest.unshift(`-${tail}`);
    take(name, arg.slice(0, 2), isFlag || !tail ? undefined : tail.replace(/^=/, ''));
  }
  return given;
}

/** Rewrites times, spans and zones as libpcp needs them, which also refuses a bad one before any source is opened. */
function normalizeTimes(given: Map<string, string[]>): void {
  const rewrite = (name: string, normalize: (text: string) => string): void => {
    if (given.has(name)) given.set(name, [normalize(given.get(name)!.at(-1)!)]);
  };
  for (const name of ['start', 'finish', 'origin']) rewrite(name, (text) => pcpTime(name, text, given.has('archive')));
  for (const name of ['interval', 'align']) rewrite(name, (text) => pcpSpan(name, text));
  rewrite('timezone', pcpZone);
}

/** Undefined after printing the help or the version that was asked for. */
export function parseOptions(usage: Usage, args: string[]): Options | undefined {
  const format = { argument: 'NAME', help: `One of ${usage.formats.join(', ')}` };
  const common = Object.entries(COMMON).filter(([name]) => !usage.without?.includes(name));
  const table: OptionTable = { ...usage.options, format, ...Object.fromEntries(common) };
  const given = collect(usage, table, args);
  if (given.has('help')) return void print(helpText(usage, table));
  if (given.has('version')) return void print(`${version()}\n`);

  // A source or a zone on the command line overrides either kind from the environment.
  const overridden = [
    ['archive', 'host'],
    ['timezone', 'hostzone'],
  ].filter((pair) => pair.some((name) => given.has(name)));
  for (const [name, { variable }] of Object.entries(table)) {
    const value = variable && process.env[variable];
    if (value && !given.has(name) && !overridden.flat().includes(name)) given.set(name, [value]);
  }
  normalizeTimes(given);
  given.set('format', [new Options(given).choice('format', usage.formats) ?? usage.formats[0]!]);
  return new Options(given);
}
