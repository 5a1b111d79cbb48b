import { ParseError } from '../../faults.js';

/** By `keyOf` the name. What this version of VDO does not keep is absent. */
export type Statistics = ReadonlyMap<string, bigint | string>;

/** The message's `biosIn : { read` and the file `bios_in_read` get one key, as do the spellings of each version. */
export function keyOf(name: string): string {
  return name.replace(/[^a-z0-9]/gi, '').toLowerCase();
}

/** A number if it is one that fits 64 bits, a string if it is a word, and otherwise undefined. */
export function parseValue(text: string): bigint | string | undefined {
  if (/^\d{1,20}$/.test(text)) return BigInt(text) < 2n ** 64n ? BigInt(text) : undefined;
  return /^[a-z][\w-]*$/i.test(text) ? text : undefined;
}

const FIELD = /^(\w+) :(?: (.*))?$/;

/** The reply to the message "stats", such as `{ mode : normal, packer : { blocks : 7, }, }`. */
export function parseStatistics(reply: string): Statistics {
  const text = reply.trim();
  const step = /([^{},]*)([{},])/y;
  const statistics = new Map<string, bigint | string>();
  const prefixes: (string | undefined)[] = [''];
  step.lastIndex = 1;
  while (text.startsWith('{') && prefixes.length > 0) {
    const match = step.exec(text);
    if (!match) break;
    const [, name, field = ''] = FIELD.exec(match[1]!.trim()) ?? [];
    // An odd field is left out, and so is all that a group with an odd name holds.
    const prefix = prefixes.at(-1);
    const key = prefix === undefined || name === undefined ? undefined : prefix + keyOf(name);
    const value = parseValue(field);
    if (match[2] === '{') prefixes.push(field === '' ? key : undefined);
    else if (key !== undefined && value !== undefined) statistics.set(key, value);
    if (match[2] === '}') prefixes.pop();
  }
  // The kernel cuts the reply short without saying so when its buffer is full.
  if (prefixes.length > 0 || !/^,?$/.test(text.slice(step.lastIndex))) throw new ParseError('statistics of VDO', reply);
  return statistics;
}
