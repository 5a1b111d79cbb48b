import { basename, isAbsolute } from 'node:path';
import { parseJson, type JsonObject } from '../../../json/index.js';
import { messageOf } from '../../../text/message.js';
import { EntryReader, MAX_NAME_LENGTH, optionalText, type Warn, type Entry } from './entries.js';
import { unknownKeys } from './keys.js';
import { splitCommand } from './split-command.js';

const KEYS = ['prefix', 'data-path', 'data-exec', 'metrics'];

export type Command = readonly [program: string, ...args: string[]];
export type DataOrigin =
  { readonly kind: 'file'; readonly path: string } | { readonly kind: 'command'; readonly command: Command };

export interface Metadata {
  readonly prefix: string;
  readonly origin: DataOrigin;
  readonly entries: readonly Entry[];
}

/** Replaces the characters that a metric name cannot hold. */
export function sanitizePrefix(text: string): string {
  return text.replace(/[^\w.-]|^\.|\.(?=\.|$)/gu, '_');
}

function prefixOf(root: JsonObject, folder: string, warn: Warn): string {
  const given = optionalText(root, 'prefix') ?? basename(folder);
  if (given === '' || given.length > MAX_NAME_LENGTH) throw new Error('its prefix is empty or too long');
  const prefix = sanitizePrefix(given);
  if (prefix !== given) warn(`"${given}" cannot be part of a metric's name, so the prefix is "${prefix}"`);
  return prefix;
}

function commandOf(text: string): Command {
  try {
    const [program, ...args] = splitCommand(text);
    if (!program) throw new Error('it names no program');
    return [program, ...args];
  } catch (error) {
    throw new Error(`"data-exec": ${messageOf(error)}`, { cause: error });
  }
}

/** Avoids path.resolve, which removes "link/.." as text where the kernel would follow the link. */
export function pathFrom(folder: string, path: string): string {
  return isAbsolute(path) ? path : `${folder}/${path}`;
}

function originOf(root: JsonObject, folder: string): DataOrigin {
  const command = optionalText(root, 'data-exec');
  if (command) return { kind: 'command', command: commandOf(command) };
  return { kind: 'file', path: pathFrom(folder, optionalText(root, 'data-path') ?? 'data.json') };
}

/** Throws if the whole file is unusable, and warns of each part that it skips. */
export function parseMetadata(source: string | Uint8Array, folder: string, warn: Warn): Metadata {
  const root = parseJson(source);
  if (!(root instanceof Map)) throw new Error('it is not a JSON object');
  for (const warning of unknownKeys(root, KEYS)) warn(warning);
  return {
    prefix: prefixOf(root, folder, warn),
    origin: originOf(root, folder),
    entries: new EntryReader(warn).entriesOf(root),
  };
}
