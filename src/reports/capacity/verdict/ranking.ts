import type { Findings, Store } from '../findings.js';
import { byUrgency } from './thresholds.js';

export interface RankedStore {
  readonly findings: Findings;
  readonly store: Store;
}

/** The stores of all hosts, with the most urgent first. */
export function ranked(hosts: readonly Findings[]): RankedStore[] {
  return hosts
    .flatMap((findings) => findings.stores.map((store) => ({ findings, store })))
    .sort((one, other) => byUrgency(one.store, other.store));
}
