import type { Table } from '../numbers.js';
import type { Label } from '../text/series.js';
import type { Value } from '../text/value.js';
import type { Description } from './description.js';

const NONE: readonly Instance[] = Object.freeze([]);

export interface Instance {
  /** What its number is kept under. */
  readonly identity: string;
  /** Whether the source gave it a name, where others are named by their number and labels. */
  readonly isNamed: boolean;
  /** Empty until it has a number. */
  name: string;
  number: number;
  labels: readonly Label[];
  value: Value;
  /** The last reading that had it. */
  round: number;
}

function firstWord(name: string): string {
  return name.split(' ', 1)[0]!;
}

/** One metric of a source, and the instances that it has had lately. */
export class Metric {
  /** As of the last whole reading. The array is kept while its members stay, so the library names them only once. */
  rows = NONE;
  /** Where its instances' numbers are kept. */
  table: Table | undefined;
  readonly isSingular: boolean;
  private arriving: Instance[] = [];
  private readonly known = new Map<string, Instance>();
  private readonly firstWords = new Set<string>();

  constructor(
    readonly sampleName: string,
    readonly description: Description,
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
      instance = { identity, isNamed: Boolean(given), name: '', number: -1, labels: naming, value: NaN, round: 0 };
      this.known.set(identity, instance);
    }
    return instance;
  }

  startRound(): void {
    this.arriving = [];
  }

  /** Of two samples for one instance, the last holds. */
  put(instance: Instance, labels: readonly Label[], value: Value, round: number): void {
    if (instance.round !== round) this.arriving.push(instance);
    instance.round = round;
    instance.labels = labels;
    instance.value = value;
  }

  /** The instances of this round that still need a number. */
  newcomers(): Instance[] {
    return this.isSingular ? [] : this.arriving.filter(({ number }) => number < 0);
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

  endRound(): void {
    const { rows, arriving } = this;
    const isSame = rows.length === arriving.length && arriving.every((instance, index) => instance === rows[index]);
    if (!isSame) this.rows = Object.freeze(arriving);
  }

  forgetAllBefore(round: number): void {
    for (const instance of this.known.values()) {
      if (instance.round >= round) continue;
      this.known.delete(instance.identity);
      this.firstWords.delete(firstWord(instance.name));
    }
  }
}
