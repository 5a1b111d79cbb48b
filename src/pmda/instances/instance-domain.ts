import type { IndomProfile } from '../../native/pmda.js';
import { within } from '../../system/deadline.js';
import { messageOf } from '../../text/message.js';
import { checkRange } from '../catalog/identifiers.js';
import type { Indom } from '../declare/family.js';
import { log } from '../runtime/log.js';
import { MAX_NUMBER } from './instance-file.js';
import { InstanceNumbers, SAVE_TIMEOUT_MS } from './instance-numbers.js';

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

function filterInstances(instances: Instances, keep: (index: number) => boolean): Instances {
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
  return filterInstances(instances, (index) => excepted.has(instances.numbers[index]!) !== included);
}

/** Names and numbers the rows of one indom. */
export class InstanceDomain {
  private loading: Promise<InstanceNumbers> | undefined;
  private stored: InstanceNumbers | undefined;
  private last: { readonly source: readonly unknown[]; readonly instances: Instances } | undefined;

  constructor(private readonly path: string) {}

  get hasUnsaved(): boolean {
    return this.stored?.hasUnsaved ?? false;
  }

  /** Undefined where the name is not known without a reading. */
  nameOf(number: number): string | undefined {
    return this.stored?.nameOf(number);
  }

  /** The previous result, if the rows are the same frozen array and all their numbers are saved. */
  cachedInstances(source: readonly unknown[]): Instances | undefined {
    return this.last?.source === source && !this.hasUnsaved ? this.last.instances : undefined;
  }

  /** `isComplete` is false if the reading may have left out instances that the client did not ask for. */
  async instancesOf(indom: Indom<unknown>, source: readonly unknown[], isComplete: boolean): Promise<Instances> {
    if (!indom.number) this.stored ??= await (this.loading ??= this.load(indom));
    const instances = this.last?.source === source ? this.last.instances : this.number(indom, source, isComplete);
    if (isComplete && Object.isFrozen(source)) this.last = { source, instances };
    // A number should be on disk before a client has it, but a hung disk must delay only one request.
    if (this.stored?.hasUnsaved && !this.stored.isSaving) await within(SAVE_TIMEOUT_MS, this.stored.save());
    return instances;
  }

  private async load({ earlierNumbers }: Indom<unknown>): Promise<InstanceNumbers> {
    const stored = await InstanceNumbers.load(this.path);
    if (!earlierNumbers || !stored.isEmpty) return stored;
    try {
      stored.adopt(await earlierNumbers());
    } catch (error) {
      log.warn(`${this.path} starts without the earlier agent's numbers: ${messageOf(error)}`);
    }
    return stored;
  }

  private number(indom: Indom<unknown>, source: readonly unknown[], isComplete: boolean): Instances {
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
    if (isComplete) this.stored!.trim(names);
    return { rows, names, numbers };
  }
}

function ownNumbers(numberOf: (row: unknown) => number, rows: readonly unknown[]): Int32Array {
  const numbers = rows.map((row) => numberOf(row));
  for (const number of numbers) checkRange(number, 0, MAX_NUMBER, "an instance's number");
  if (new Set(numbers).size < numbers.length) throw new Error('two instances have the same number');
  return Int32Array.from(numbers);
}
