import type { Table } from '../numbering/numbering.js';
import type { Label } from '../text/series.js';
import type { Value } from '../text/value.js';
import type { Description } from './description.js';

const NONE: readonly Instance[] = Object.freeze([]);

export interface Instance {
  /** The key under which its instance number is stored. */
  readonly identity: string;
  /** True if a label gives its name. Other instances are named by their number and labels. */
  readonly isNamed: boolean;
  /** Empty until it has a number. */
  name: string;
  number: number;
  labels: readonly Label[];
  value: Value;
  /** The last scrape that included it. */
  scrape: number;
}

function firstWord(name: string): string {
  return name.split(' ', 1)[0]!;
}

/** One metric of a source, and the instances that it has had lately. */
export class Metric {
  /** From the last complete scrape. An unchanged list keeps its array, so the library can reuse its instance names. */
  rows = NONE;
  /** Where its instances' numbers are kept. */
  table: Table | undefined;
  readonly isSingular: boolean;
  /** From descriptorKeyOf, or undefined if a METADATA line overrides the comments. */
  descriptorKey: string | undefined;
  private incoming: Instance[] = [];
  private readonly known = new Map<string, Instance>();
  private readonly firstWords = new Set<string>();

  constructor(
    readonly sampleName: string,
    /** Replaced when the source changes the descriptor. */
    public description: Description,
    readonly firstLabels: readonly Label[],
  ) {
    this.isSingular = description.isDeclaredSingular || firstLabels.length === 0;
  }

  /** The instance with these naming labels. Undefined if it is new and there is no room. */
  instanceFor(naming: readonly Label[], hasRoom: boolean): Instance | undefined {
    const given = this.description.isDeclared
      ? (naming.find(([label]) => label === 'instname') ?? naming.find(([label]) => label === 'instance'))?.[1]
      : undefined;
    const identity = this.isSingular ? '' : (given ?? naming.map(([label, value]) => `${label}:${value}`).join(' '));
    let instance = this.known.get(identity);
    if (!instance && (hasRoom || this.isSingular)) {
      instance = { identity, isNamed: Boolean(given), name: '', number: -1, labels: naming, value: NaN, scrape: 0 };
      this.known.set(identity, instance);
    }
    return instance;
  }

  startScrape(): void {
    this.incoming = [];
  }

  get isFirstOfScrape(): boolean {
    return this.incoming.length === 0;
  }

  /** If an instance has two samples, the last one wins. */
  put(instance: Instance, labels: readonly Label[], value: Value, scrape: number): void {
    if (instance.scrape !== scrape) this.incoming.push(instance);
    instance.scrape = scrape;
    instance.labels = labels;
    instance.value = value;
  }

  /** The instances of this scrape that still need a number. */
  unnumbered(): Instance[] {
    return this.isSingular ? [] : this.incoming.filter(({ number }) => number < 0);
  }

  number(instance: Instance, number: number): void {
    let name = instance.isNamed ? instance.identity : `${number} ${instance.identity}`;
    // PCP tells instances apart by their first word.
    if (this.firstWords.has(firstWord(name))) name = name.replaceAll(' ', '_');
    while (this.firstWords.has(firstWord(name))) name += `_${number}`;
    this.firstWords.add(firstWord(name));
    instance.name = name;
    instance.number = number;
  }

  endScrape(): void {
    const { rows, incoming } = this;
    const isSame = rows.length === incoming.length && incoming.every((instance, index) => instance === rows[index]);
    if (!isSame) this.rows = Object.freeze(incoming);
  }

  forgetAllBefore(scrape: number): void {
    for (const instance of this.known.values()) {
      if (instance.scrape >= scrape) continue;
      this.known.delete(instance.identity);
      this.firstWords.delete(firstWord(instance.name));
    }
  }
}
