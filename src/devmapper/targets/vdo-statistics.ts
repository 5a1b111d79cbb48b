import { NotUnderstood } from '../faults.js';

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

/** The reply to the message "stats", such as `{ mode : normal, packer : { blocks : 7, }, }`. */
export function parseStatistics(reply: string): Statistics {
  const text = reply.trim();
  const step = /\s*(?:(\w+) : (?:(\{)|([^{},:]*),)|\},?)/y;
  const statistics = new Map<string, bigint | string>();
  const prefixes = [''];
  step.lastIndex = 1;
  while (text.startsWith('{') && prefixes.length > 0) {
    const match = step.exec(text);
    if (!match) break;
    const [, name, opening, field = ''] = match;
    if (name === undefined) {
      prefixes.pop();
      continue;
    }
    const key = prefixes.at(-1)! + keyOf(name);
    const value = parseValue(field);
    if (opening) prefixes.push(key);
    else if (value !== undefined) statistics.set(key, value);
  }
  // The kernel cuts the reply short without saying so when its buffer is full.
  if (prefixes.length > 0 || step.lastIndex !== text.length) throw new NotUnderstood('statistics of VDO', reply);
  return statistics;
}
