// Clusters, items, indoms and instances are numbered as the stock agent does, and start from its tables where it left
// any, so that archives from before and after a move can be merged.
import { readPickledTable } from '../../../pcp/stock-tables.js';
import { log, type LastingNumbers } from '../../../pmda/index.js';
import { seededNumbers } from '../../seeded-numbers.js';
import { agentNameOf } from '../config/options.js';
import { withOurBackslashes } from './backslashes.js';

export const MAX_METRICS = 32_768;
/** Numbers are never reused, so a source whose labels keep changing would otherwise grow its tables without limit. */
const MAX_NUMBERED_SERIES = 2_000_000;
const ITEMS = 1024;
const FIRST_SERIAL = 4096;
/** The highest cluster whose indom serials fit in 22 bits. */
const MAX_CLUSTER = 4091;
/** For the NAME__v2 forms of metrics whose descriptors have changed. */
export const SPARE_CLUSTERS: readonly number[] = [4092, 4093, 4094, 4095];

/** A persistent table of numbers that reports its growth. */
export class Table {
  private size = 0;

  private constructor(
    readonly domain: number,
    private readonly numbers: LastingNumbers,
    readonly stock: readonly string[],
    private readonly onGrowth: (names: number) => void,
  ) {}

  static async open(
    domain: number,
    name: string,
    stockTable?: number,
    onGrowth: (names: number) => void = () => {},
  ): Promise<Table> {
    const stock = stockTable === undefined ? [] : await readPickledTable(domain, stockTable);
    return new Table(
      domain,
      await seededNumbers(agentNameOf(domain), name, stock, withOurBackslashes),
      stock,
      onGrowth,
    );
  }

  async numbersOf(names: readonly string[]): Promise<Int32Array> {
    const numbers = await this.numbers.numbersOf(names);
    const size = numbers.reduce((highest, number) => Math.max(highest, number + 1), this.size);
    this.onGrowth(size - this.size);
    this.size = size;
    return numbers;
  }
}

export interface MetricIds {
  readonly cluster: number;
  readonly item: number;
  readonly serial: number;
  readonly openInstances: () => Promise<Table>;
}

/** The numbers of one source's metrics and series. A second object for the source would overwrite its files. */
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
    return this.series < MAX_NUMBERED_SERIES;
  }

  /** Undefined for a metric for which no PMID is left. */
  async idsOf(names: readonly string[]): Promise<(MetricIds | undefined)[]> {
    const wasStock = this.clusters.stock[this.cluster] === this.name;
    const table = await (this.metrics ??= Table.open(
      this.clusters.domain,
      `metrics.${this.cluster}`,
      wasStock ? this.cluster : undefined,
    ));
    const numbers = await table.numbersOf(names);
    const highest = Math.min(MAX_METRICS - 1, Math.max(...numbers));
    // A cluster has room for 1,024 metrics, so a large source takes further ones.
    const further = Array.from({ length: Math.floor(highest / ITEMS) }, (_, index) => `${this.name} ${index + 1}`);
    const clusters = [this.cluster, ...(await this.clusters.numbersOf(further))];
    return Array.from(numbers, (number, index) => {
      const [cluster = Infinity, item] = [clusters[Math.floor(number / ITEMS)], number % ITEMS];
      if (cluster > MAX_CLUSTER) return undefined;
      const serial = FIRST_SERIAL + cluster * ITEMS + item;
      const stockTable = table.stock[number] === names[index] ? serial : undefined;
      return { cluster, item, serial, openInstances: () => this.instancesOf(serial, stockTable) };
    });
  }

  private instancesOf(serial: number, stockTable: number | undefined): Promise<Table> {
    const table =
      this.instances.get(serial) ??
      Table.open(this.clusters.domain, `series.${serial}`, stockTable, (n) => (this.series += n));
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
