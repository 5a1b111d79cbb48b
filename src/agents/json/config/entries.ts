import { valueAt, type JsonObject, type JsonValue } from '../../../json/index.js';
import { isValidUnits, type Semantics } from '../../../pmda/index.js';
import { messageOf } from '../../../text/message.js';
import { didYouMean, unknownKeys } from './keys.js';

export const MAX_NAME_LENGTH = 255;
const MAX_TEXT_LENGTH = 8192;
const MAX_UNITS_LENGTH = 100;
// A PMID has ten bits for the item.
const MAX_ENTRIES = 1024;
const NAME = /^[a-zA-Z]\w*(\.\w+)*$/;
const MEMBER_NAME = /^\w+(\.\w+)*$/;
const TYPES = ['integer', 'double', 'string', 'array'];
const VALUE_KEYS = ['name', 'pointer', 'type', 'units', 'semantics', 'description'];
const ARRAY_KEYS = [...VALUE_KEYS, 'index', 'metrics'];
const SEMANTICS = new Map<string, Semantics>([
  ['counter', 'counter'],
  ['instant', 'instant'],
  ['instantaneous', 'instant'],
  ['discrete', 'discrete'],
]);

export interface ValueEntry {
  readonly type: 'integer' | 'double' | 'string';
  /** The name below the source's prefix. A member's name starts with its array's name. */
  readonly name: string;
  readonly pointer: string;
  readonly units: string;
  readonly semantics: Semantics;
  readonly description: string;
}

export interface ArrayEntry {
  readonly type: 'array';
  readonly name: string;
  readonly pointer: string;
  readonly index: string;
  readonly members: readonly ValueEntry[];
}

export type Entry = ValueEntry | ArrayEntry;
export type Warn = (message: string) => void;

export function optionalText(object: JsonObject, key: string): string | undefined {
  const value = object.get(key);
  if (value === undefined || value === null) return undefined;
  if (typeof value !== 'string') throw new Error(`"${key}" is not a string`);
  if (value.length > MAX_TEXT_LENGTH || value.includes('\0')) throw new Error(`"${key}" is too long, or holds a NUL`);
  return value;
}

function requiredText(object: JsonObject, key: string): string {
  const value = optionalText(object, key);
  if (value === undefined) throw new Error(`it has no "${key}"`);
  return value;
}

function pointerIn(object: JsonObject, key: string): string {
  const pointer = requiredText(object, key);
  // This throws if the pointer is malformed.
  valueAt(null, pointer);
  return pointer;
}

/** Reads the "metrics" of one metadata.json, skipping invalid entries with a warning. */
export class EntryReader {
  private readonly names = new Set<string>();
  private count = 0;

  constructor(private readonly warn: Warn) {}

  entriesOf(object: JsonObject): Entry[] {
    return this.each(object, '', (item, name) => {
      return item.get('type') === 'array' ? this.array(item, name) : this.value(item, name);
    });
  }

  private each<Result>(
    object: JsonObject,
    namePrefix: string,
    read: (item: JsonObject, name: string) => Result,
  ): Result[] {
    const items = object.get('metrics');
    if (!Array.isArray(items)) throw new Error('it has no list of "metrics"');
    if (items.length > MAX_ENTRIES - this.count) this.warn(`only the first ${MAX_ENTRIES} metrics are read`);
    const results: Result[] = [];
    for (const [position, item] of items.entries()) {
      if (this.count >= MAX_ENTRIES) break;
      this.count++;
      let name: string | undefined;
      const subject = (): string => name ?? `entry ${position + 1} of ${namePrefix}metrics`;
      try {
        name = this.nameOf(item, namePrefix);
        results.push(read(item as JsonObject, name));
      } catch (error) {
        this.warn(`left out ${subject()}: ${messageOf(error)}`);
      }
      if (!(item instanceof Map)) continue;
      const known = item.get('type') === 'array' || !item.has('type') ? ARRAY_KEYS : VALUE_KEYS;
      for (const warning of unknownKeys(item, known)) this.warn(`${subject()}: ${warning}`);
    }
    return results;
  }

  private nameOf(item: JsonValue, namePrefix: string): string {
    if (!(item instanceof Map)) throw new Error('it is not an object');
    const name = requiredText(item, 'name');
    if (name.length > MAX_NAME_LENGTH) throw new Error(`its name has more than ${MAX_NAME_LENGTH} characters`);
    if (!(namePrefix ? MEMBER_NAME : NAME).test(name)) {
      throw new Error(`"${name}" is not a name: start with a letter, then use letters, digits, "_" and "."`);
    }
    return namePrefix + name;
  }

  private array(item: JsonObject, name: string): ArrayEntry {
    const [pointer, index] = [pointerIn(item, 'pointer'), pointerIn(item, 'index')];
    const members = this.each(item, `${name}.`, (member, memberName) => this.value(member, memberName));
    return { type: 'array', name, pointer, index, members };
  }

  private value(item: JsonObject, name: string): ValueEntry {
    const type = requiredText(item, 'type');
    if (type === 'array') throw new Error('an array cannot hold another');
    if (type !== 'integer' && type !== 'double' && type !== 'string') {
      throw new Error(`its type "${type}" is not integer, double, string or array${didYouMean(type, TYPES)}`);
    }
    const semanticsName = optionalText(item, 'semantics') ?? 'instant';
    const semantics = SEMANTICS.get(semanticsName);
    if (!semantics)
      throw new Error(
        `its semantics are not counter, instant or discrete${didYouMean(semanticsName, [...SEMANTICS.keys()])}`,
      );
    const pointer = pointerIn(item, 'pointer');
    const description = optionalText(item, 'description') ?? '';
    const units = this.unitsOf(item, name);
    if (this.names.has(name)) throw new Error('an earlier entry has that name');
    this.names.add(name);
    return { type, name, pointer, units, semantics, description };
  }

  private unitsOf(item: JsonObject, name: string): string {
    const units = optionalText(item, 'units');
    if (!units) return 'none';
    if (units.length <= MAX_UNITS_LENGTH && isValidUnits(units)) return units;
    this.warn(`${name} is served without units, because PCP has no units "${units}"`);
    return 'none';
  }
}
