import { readCacheTable } from '../../../pcp/stock-tables.js';
import type { LastingNumbers } from '../../../pmda/index.js';
import { seededNumbers } from '../../seeded-numbers.js';
import { sanitizePrefix } from '../config/metadata.js';

export const DOMAIN = 137;
const CLUSTERS = 4096;
// An untrusted source could use up all clusters by changing its prefix again and again.
const RESERVED_FOR_TRUSTED = 512;
/** For metrics whose descriptors changed. Trusted sources take the reserved clusters from the other end. */
export const REDECLARED_CLUSTERS = [0, 1, 2, 3].map((position) => CLUSTERS - RESERVED_FOR_TRUSTED + position);

/** A stock table indexed by number, with a placeholder for each gap so that later names keep their numbers. */
async function stockNames(serial: number): Promise<string[]> {
  const names: (string | undefined)[] = [];
  for (const [name, number] of await readCacheTable(DOMAIN, serial)) if (number < CLUSTERS) names[number] = name;
  return Array.from(names, (name, number) => name ?? `-${number}`);
}

/** The stock agent's prefixes, indexed by cluster. Cluster 0 is reserved for the agent's own metrics. */
export async function stockPrefixes(): Promise<string[]> {
  const prefixes = ['-0', ...(await stockNames(0)).slice(1).map(sanitizePrefix)];
  // Two prefixes may be equal once sanitized, and each must still use up a number.
  return prefixes.map((prefix, number) => (prefixes.indexOf(prefix) === number ? prefix : `#${number}`));
}

/** The stock agent's metric names in a cluster, indexed by item. */
export function stockItems(cluster: number): Promise<string[]> {
  return stockNames(2 * cluster - 1);
}

/** Persistent cluster and item numbers, seeded from the stock agent's so that old archives still match. */
export class Numbering {
  private readonly tables = new Map<string, Promise<LastingNumbers>>();
  private stockPrefixes: Promise<string[]> | undefined;

  async clusterOf(prefix: string, isTrusted: boolean): Promise<number> {
    const table = await this.table('clusters', () => this.prefixesOfStock());
    const cluster = (await table.numbersOf([prefix]))[0]!;
    if (cluster < CLUSTERS - RESERVED_FOR_TRUSTED) return cluster;
    const spare = isTrusted ? (await (await this.table('spare-clusters')).numbersOf([prefix]))[0]! : Infinity;
    if (spare >= RESERVED_FOR_TRUSTED - REDECLARED_CLUSTERS.length)
      throw new Error('no cluster is left for a new prefix');
    return CLUSTERS - 1 - spare;
  }

  async itemsOf(prefix: string, cluster: number, names: readonly string[]): Promise<Int32Array> {
    const seed = async (): Promise<string[]> =>
      (await this.prefixesOfStock())[cluster] === prefix ? stockItems(cluster) : [];
    return (await this.table(`${cluster}.items`, seed)).numbersOf(names);
  }

  async stockInstancesOf(prefix: string, cluster: number): Promise<Map<string, number>> {
    return (await this.prefixesOfStock())[cluster] === prefix ? readCacheTable(DOMAIN, 2 * cluster) : new Map();
  }

  /** The table in which InstanceNames records which index first used each first word. */
  firstWordsOf(cluster: number): Promise<LastingNumbers> {
    return this.table(`${cluster}.words`);
  }

  private prefixesOfStock(): Promise<string[]> {
    return (this.stockPrefixes ??= stockPrefixes());
  }

  private table(name: string, seed?: () => Promise<string[]>): Promise<LastingNumbers> {
    const open = async (): Promise<LastingNumbers> => seededNumbers('json', name, (await seed?.()) ?? []);
    const table = this.tables.get(name) ?? open();
    this.tables.set(name, table);
    return table;
  }
}
