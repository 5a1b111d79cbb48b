import { existsSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { STOCK_DOMAIN } from '../../agents/openmetrics/config/options.js';
import { InstanceNumbers } from '../../pmda/instances/instance-numbers.js';
import { stateFolderOf } from '../../pcp/setting.js';
import { readCacheTable, readPickledTable } from '../../pcp/stock-tables.js';
import type { Receipt } from '../rollback/receipt.js';
import type { Transaction } from '../rollback/transaction.js';
import { runningInstances } from '../../pcp/pmprobe.js';

// The stock agent's instance numbers override our stored ones, because a running pmlogger does not look them up again.

/** The stock dm agent does not list the numbers of removed devices, so ours start far above any that it used. */
const FIRST_OWN_DM_NUMBER = 1_000_000;

type Displaced = NonNullable<Receipt['displaced']>;
type Table = readonly [file: string, numbers: ReadonlyMap<string, number>, firstFree?: number];

function byIndex(names: readonly string[]): Map<string, number> {
  return new Map(names.map((name, number) => [name, number]));
}

async function* dmTables({ entry, subtrees }: Displaced): AsyncGenerator<Table> {
  const indoms = await runningInstances(
    entry.domain,
    subtrees.map(({ root }) => root),
  );
  const silent = [...indoms].flatMap(([serial, numbers]) => (numbers ? [] : `${entry.domain}.${serial}`));
  if (indoms.size === 0 || silent.length > 0) {
    console.warn(
      `Warning: the stock dm agent does not list its instances${silent.length > 0 ? ` of ${silent.join(', ')}` : ''}. ` +
        'Restart any pmlogger that records them, or it may file values under the wrong device.',
    );
  }
  for (const [serial, numbers] of indoms) {
    yield [`${entry.domain}.${serial}.instances`, numbers ?? new Map(), FIRST_OWN_DM_NUMBER];
  }
}

// The json and openmetrics agents seed new tables themselves, so only tables from an earlier installation are updated.

async function* jsonTables(files: readonly string[]): AsyncGenerator<Table> {
  const { DOMAIN, stockItems, stockPrefixes } = await import('../../agents/json/numbering/numbering.js');
  for (const file of files) {
    const [, cluster, serial] = /^(\d+)\.items\.numbers$|^137\.(\d+)\.instances$/.exec(file) ?? [];
    if (file === 'clusters.numbers') yield [file, byIndex(await stockPrefixes())];
    else if (cluster) yield [file, byIndex(await stockItems(Number(cluster)))];
    else if (serial) yield [file, await readCacheTable(DOMAIN, Number(serial))];
  }
}

async function* openmetricsTables(files: readonly string[]): AsyncGenerator<Table> {
  for (const file of files) {
    const match = /^(?:clusters|(?:metrics|series)\.(\d+))\.numbers$/.exec(file);
    if (match) yield [file, byIndex(await readPickledTable(STOCK_DOMAIN, Number(match[1] ?? 0)))];
  }
}

function tablesOf(displaced: Displaced, folder: string): AsyncIterable<Table> | Table[] {
  const { name } = displaced.entry;
  if (name === 'dm') return dmTables(displaced);
  const files = existsSync(folder) ? readdirSync(folder) : [];
  return name === 'json' ? jsonTables(files) : name === 'openmetrics' ? openmetricsTables(files) : [];
}

/** Call while the stock agent still runs. */
export async function takeOverNumbers(transaction: Transaction, displaced: Displaced): Promise<void> {
  const folder = stateFolderOf(displaced.entry.name);
  for await (const [file, numbers, firstFree] of tablesOf(displaced, folder)) {
    const path = join(folder, file);
    const table = await InstanceNumbers.load(path);
    table.adopt(numbers, firstFree);
    transaction.makeFolder(folder);
    transaction.backUp(path);
    await table.save();
    if (table.hasUnsaved) throw new Error(`cannot write the stock agent's instance numbers to ${path}`);
  }
}
