import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import type { AgentEntry } from '../../pcp/pmcd/conf.js';
import type { Subtree } from '../../pcp/pmns/text.js';
import { replaceFile } from './snapshot.js';

/** What Install did for an agent, which is all that Remove needs to know of it. */
export interface Receipt {
  readonly domain: number;
  readonly roots: readonly string[];
  /** The options that it was given on its line in pmcd.conf. */
  readonly args?: readonly string[] | undefined;
  /** The files put outside our own folder. */
  readonly files: readonly string[];
  /** pmcd.conf before the first Install. */
  readonly originalConf: string;
  /** Set while Install runs, so it stays set if Install is killed. */
  readonly isUnfinished?: boolean | undefined;
  readonly displaced?: { readonly entry: AgentEntry; readonly subtrees: readonly Subtree[] } | undefined;
}

const RECEIPT_FILE = 'receipt.json';

export function readReceipt(folder: string): Receipt | undefined {
  const path = join(folder, RECEIPT_FILE);
  if (!existsSync(path)) return undefined;
  try {
    return JSON.parse(readFileSync(path, 'utf8')) as Receipt;
  } catch (cause) {
    throw new Error(`cannot read ${path}: delete it, then run Install again`, { cause });
  }
}

export function writeReceipt(folder: string, receipt: Receipt): void {
  replaceFile(join(folder, RECEIPT_FILE), `${JSON.stringify(receipt, null, 2)}\n`);
}
