import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Entry } from './pmcd-conf.js';
import type { Subtree } from './pmns.js';
import { replaceFile } from './snapshot.js';

/** What Install did for an agent, which is all that Remove needs to know of it. */
export interface Receipt {
  readonly domain: number;
  readonly roots: readonly string[];
  /** The files put outside our own folder. */
  readonly files: readonly string[];
  /** pmcd.conf before the first Install. */
  readonly originalConf: string;
  readonly displaced?: { readonly entry: Entry; readonly subtrees: readonly Subtree[] } | undefined;
}

const file = 'receipt.json';

export function readReceipt(folder: string): Receipt | undefined {
  const path = join(folder, file);
  if (!existsSync(path)) return undefined;
  try {
    return JSON.parse(readFileSync(path, 'utf8')) as Receipt;
  } catch (cause) {
    throw new Error(`cannot read ${path}: delete it, then run Install again`, { cause });
  }
}

export function writeReceipt(folder: string, receipt: Receipt): void {
  replaceFile(join(folder, file), `${JSON.stringify(receipt, null, 2)}\n`);
}
