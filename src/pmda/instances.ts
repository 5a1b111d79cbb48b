import type { IndomProfile } from '../native/pmda.js';
import { within } from '../system/deadline.js';
import type { Indom } from './family.js';
import { checkRange } from './identifiers.js';
import { MAX_NUMBER } from './instance-file.js';
import { InstanceNumbers, SAVE_PATIENCE_MS } from './instance-numbers.js';
import { log } from './log.js';

const MAX_NAME_LENGTH = 8192;

/** A reading's rows, with the name and number of each. */
export interface Instances {
  readonly rows: readonly unknown[];
  readonly names: readonly string[];
  readonly numbers: Int32Array;
}

export function firstWord(name: string): string {
  const space = name.indexOf(' ');
  return space < 0 ? name : name.slice(0, space);
}

export function pick(instances: Instances, keep: (index: number) => boolean): Instances {
  const indexes: number[] = [];
  for (let index = 0; index < instances.rows.length; index++) if (keep(index)) indexes.push(index);
  return {
    rows: indexes.map((index) => instances.rows[index]),
    names: indexes.map((index) => instances.names[index]!),
    numbers: Int32Array.from(indexes, (index) => instances.numbers[index]!),
  };
}

export function applyProfile(instances: Instances, { included, exceptions }: IndomProfile): Instances {
  if (included && exceptions.length === 0) return instances;
  const excepted = new Set(exceptions);
  return pick(instances, (index) => excepted.has(instances.numbers[index]!) !== included);
}

/** Names and numbers the rows of one indom. */
export class InstanceDomain {
  private loading: Promise<InstanceNumbers> | undefined;
  private stored: InstanceNumbers | undefined;
  private last: { readonly source: readonly unknown[]; readonly instances: Instances } | undefined;
  private isSlowToSave = false;

  constructor(private readonly path: string) {}

  /** Undefined where the name is not known without a reading. */
  nameOf(number: number): string | undefined {
    return this.stored?.nameOf(number);
  }

  /** What `identify` would give, where that takes no work. */
  recall(source: readonly unknown[]): Instances | undefined {
    return this.last?.source === source && !this.stored?.hasUnsaved ? this.last.instances : undefined;
  }

  /** `isWhole` says that no instance was left out for the client's sake. */
  async identify(indom: Indom<unknown>, source: readonly unknown[], isWhole: boolean): Promise<Instances> {
    if (!indom.number) this.stored ??= await (this.loading ??= InstanceNumbers.load(this.path));
    const instances = this.last?.source === source ? this.last.instances : this.number(indom, source, isWhole);
    if (isWhole && Object.isFrozen(source)) this.last = { source, instances };
    if (this.stored?.hasUnsaved) await this.save(this.stored);
    return instances;
  }

  // A number should be on disk before a client has it, but a disk that hangs may delay only one request.
  private async save(stored: InstanceNumbers): Promise<void> {
    if (this.isSlowToSave) return;
    this.isSlowToSave = true;
    const saved = stored.save().then(() => (this.isSlowToSave = false));
    await within(SAVE_PATIENCE_MS, saved);
  }

  private number(indom: Indom<unknown>, source: readonly unknown[], isWhole: boolean): Instances {
    const rows: unknown[] = [];
    const names: string[] = [];
    const words = new Set<string>();
    for (const row of source) {
      const name = indom.name(row);
      if (typeof name !== 'string' || name === '' || name.length > MAX_NAME_LENGTH || name.includes('\0')) {
        log.warn(`indom ${indom.serial}: left out an instance whose name is empty, too long or not text`);
      } else if (words.size === words.add(firstWord(name)).size) {
        log.warn(`indom ${indom.serial}: left out "${name}", because names must differ before their first space`);
      } else {
        rows.push(row);
        names.push(name);
      }
    }
    if (indom.number) return { rows, names, numbers: ownNumbers(indom.number, rows) };
    const numbers = this.stored!.assign(names);
    if (isWhole) this.stored!.trim(names);
    return { rows, names, numbers };
  }
}

function ownNumbers(numberOf: (row: unknown) => number, rows: readonly unknown[]): Int32Array {
  const numbers = rows.map((row) => numberOf(row));
  for (const number of numbers) checkRange(number, 0, MAX_NUMBER, "an instance's number");
  if (new Set(numbers).size < numbers.length) throw new Error('two instances have the same number');
  return Int32Array.from(numbers);
}
