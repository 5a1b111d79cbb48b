// Clusters, items, indoms and instances are numbered as the stock agent does, and start from its tables where it left
// any, so that archives from before and after a move can be merged.
import { lastingNumbers, log, type LastingNumbers } from '../../pmda/index.js';
import { stockNames } from './stock-numbers.js';

export const MAX_METRICS = 32_768;
/** Numbers are never given back, so a source whose labels keep changing must be stopped somewhere. */
const MAX_SERIES_EVER = 2_000_000;
const ITEMS = 1024;
const FIRST_SERIAL = 4096;
/** The last whose indoms fit in 22 bits. */
const MAX_CLUSTER = 4091;

/** Lasting numbers that agree with the stock agent's. */
export class Table {
  private isSeeded = false;
  private size = 0;

  private constructor(
    private readonly numbers: LastingNumbers,
    readonly stock: readonly string[],
    private readonly onGrowth: (names: number) => void,
  ) {}

  static async open(name: string, stockTable?: number, onGrowth: (names: number) => void = () => {}): Promise<Table> {
    const stock = stockTable === undefined ? [] : await stockNames(stockTable);
    return new Table(await lastingNumbers('openmetrics', name), stock, onGrowth);
  }

  async numbersOf(names: readonly string[]): Promise<Int32Array> {
    const seeds = this.isSeeded ? [] : this.stock;
    this.isSeeded = true;
    const numbers = (await this.numbers.numbersOf(seeds.concat(names))).subarray(seeds.length);
    const size = numbers.reduce((highest, number) => Math.max(highest, number + 1), this.size);
    this.onGrowth(size - this.size);
    this.size = size;
    return numbers;
  }
}

export interface Place {
  readonly cluster: number;
  readonly item: number;
  readonly serial: number;
  readonly openInstances: () => Promise<Table>;
}

/** The numbers of one source's metrics and series. Make only one for each source. */
export class SourceNumbers {
  private metrics: Promise<Table> | undefined;
  private readonly instances = new Map<number, Promise<Table>>();
  private series = 0;

  constructor(
    private readonly clusters: Table,
    private readonly name: string,
    readonly cluster: number,
  ) {}

  get hasRoom(): boolean {
    return this.series < MAX_SERIES_EVER;
  }

  /** Undefined for a metric for which no PMID is left. */
  async placesOf(names: readonly string[]): Promise<(Place | undefined)[]> {
    const wasStock = this.clusters.stock[this.cluster] === this.name;
    const table = await (this.metrics ??= Table.open(`metrics.${this.cluster}`, wasStock ? this.cluster : undefined));
    const numbers = await table.numbersOf(names);
    const highest = Math.min(MAX_METRICS - 1, Math.max(...numbers));
    // A cluster has room for 1,024 metrics, so a large source takes further ones.
    const further = Array.from({ length: Math.floor(highest / ITEMS) }, (_, index) => `${this.name} ${index + 1}`);
    const clusters = [this.cluster, ...(await this.clusters.numbersOf(further))];
    return Array.from(numbers, (number, index) => {
      const [cluster = Infinity, item] = [clusters[Math.floor(number / ITEMS)], number % ITEMS];
      if (cluster > MAX_CLUSTER) return void log.warn(`${this.name}: left out metrics, because no PMIDs are left`);
      const serial = FIRST_SERIAL + cluster * ITEMS + item;
      const stockTable = table.stock[number] === names[index] ? serial : undefined;
      return { cluster, item, serial, openInstances: () => this.instancesOf(serial, stockTable) };
    });
  }

  private instancesOf(serial: number, stockTable: number | undefined): Promise<Table> {
    const table = this.instances.get(serial) ?? Table.open(`series.${serial}`, stockTable, (n) => (this.series += n));
    this.instances.set(serial, table);
    return table;
  }
}

/** Gives sources their clusters. Cluster 0 is that of the control metrics. */
export async function numberSources(clusters: Table, names: readonly string[]): Promise<(SourceNumbers | undefined)[]> {
  const numbers = await clusters.numbersOf(['control', ...names]);
  return names.map((name, index) => {
    const cluster = numbers[index + 1]!;
    if (cluster <= MAX_CLUSTER) return new SourceNumbers(clusters, name, cluster);
    return void log.warn(`ignored ${name}: no PMIDs are left`);
  });
}
