import { lastingNumbers, type LastingNumbers } from '../../pmda/index.js';
import { asPrefix } from './metadata.js';
import { stockNames } from './stock-numbers.js';

const CLUSTERS = 4096;
// Untrusted sources can use up the rest, by changing their prefixes.
const KEPT_FOR_TRUSTED = 512;

/** The lasting numbers of sources and their metrics. A table starts as the stock agent left it, for old archives. */
export class Numbering {
  private readonly tables = new Map<string, Promise<LastingNumbers>>();
  private stockPrefixes: Promise<string[]> | undefined;

  async clusterOf(prefix: string, isTrusted: boolean): Promise<number> {
    // Cluster 0 is that of the agent's own metrics.
    const table = await this.table('clusters', async () => ['-0', ...(await this.prefixesOfStock()).slice(1)]);
    const cluster = (await table.numbersOf([prefix]))[0]!;
    if (cluster < CLUSTERS - KEPT_FOR_TRUSTED) return cluster;
    const spare = isTrusted ? (await (await this.table('spare-clusters')).numbersOf([prefix]))[0]! : Infinity;
    if (spare >= KEPT_FOR_TRUSTED) throw new Error('no cluster is left for a new prefix');
    return CLUSTERS - 1 - spare;
  }

  async itemsOf(prefix: string, cluster: number, names: readonly string[]): Promise<Int32Array> {
    const seed = async (): Promise<string[]> =>
      (await this.prefixesOfStock())[cluster] === prefix ? stockNames(2 * cluster - 1) : [];
    return (await this.table(`${cluster}.items`, seed)).numbersOf(names);
  }

  /** For InstanceNames. */
  wordsOf(cluster: number): Promise<LastingNumbers> {
    return this.table(`${cluster}.words`);
  }

  private prefixesOfStock(): Promise<string[]> {
    return (this.stockPrefixes ??= stockNames(0).then((names) => {
      const prefixes = names.map(asPrefix);
      // Each must take up a number, even if two are now spelled alike.
      return prefixes.map((prefix, number) => (prefixes.indexOf(prefix) === number ? prefix : `#${number}`));
    }));
  }

  private table(name: string, seed?: () => Promise<string[]>): Promise<LastingNumbers> {
    const open = async (): Promise<LastingNumbers> => {
      const table = await lastingNumbers('json', name);
      if (seed) await table.numbersOf(await seed());
      return table;
    };
    const table = this.tables.get(name) ?? open();
    this.tables.set(name, table);
    return table;
  }
}
