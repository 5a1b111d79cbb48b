import { basename, isAbsolute } from 'node:path';
import { parseJson, type JsonObject } from '../../json/index.js';
import { messageOf } from '../../text/message.js';
import { EntryReader, MAX_NAME_LENGTH, optionalText, type Complain, type Entry } from './entries.js';
import { wordsOf } from './words.js';

const KEYS = new Set(['prefix', 'data-path', 'data-exec', 'metrics']);

export type Command = readonly [program: string, ...args: string[]];
export type Origin =
  { readonly kind: 'file'; readonly path: string } | { readonly kind: 'command'; readonly command: Command };

export interface Metadata {
  readonly prefix: string;
  readonly origin: Origin;
  readonly entries: readonly Entry[];
}

/** The text as a part of a metric's name. */
export function asPrefix(text: string): string {
  return text.replace(/[^\w.-]|^\.|\.(?=\.|$)/gu, '_');
}

function prefixOf(root: JsonObject, folder: string, complain: Complain): string {
  const given = optionalText(root, 'prefix') ?? basename(folder);
  if (given === '' || given.length > MAX_NAME_LENGTH) throw new Error('its prefix is empty or too long');
  const prefix = asPrefix(given);
  if (prefix !== given) complain(`"${given}" cannot be part of a metric's name, so the prefix is "${prefix}"`);
  return prefix;
}

function commandOf(text: string): Command {
  try {
    const [program, ...args] = wordsOf(text);
    if (!program) throw new Error('it names no program');
    return [program, ...args];
  } catch (error) {
    throw new Error(`"data-exec": ${messageOf(error)}`, { cause: error });
  }
}

/** Not path.resolve, which would drop a link before "..", where the kernel follows it. */
export function pathFrom(folder: string, path: string): string {
  return isAbsolute(path) ? path : `${folder}/${path}`;
}

function originOf(root: JsonObject, folder: string): Origin {
  const command = optionalText(root, 'data-exec');
  if (command) return { kind: 'command', command: commandOf(command) };
  return { kind: 'file', path: pathFrom(folder, optionalText(root, 'data-path') ?? 'data.json') };
}

/** Throws if the file as a whole is unusable, and complains of the parts that it leaves out. */
export function parseMetadata(source: string | Uint8Array, folder: string, complain: Complain): Metadata {
  const root = parseJson(source);
  if (!(root instanceof Map)) throw new Error('it is not a JSON object');
  for (const key of root.keys()) if (!KEYS.has(key)) complain(`ignored the unknown key "${key}"`);
  return {
    prefix: prefixOf(root, folder, complain),
    origin: originOf(root, folder),
    entries: new EntryReader(complain).entriesOf(root),
  };
}
