import { dirname } from 'node:path';
import { writeDurably } from '../../system/file.js';
import { mkdir, readFile, rename } from '../../system/fs.js';
import { SingleFlight } from '../../system/single-flight.js';
import { messageOf } from '../../text/message.js';
import { log } from '../runtime/log.js';
import { formatLine, HEADER, MAX_NUMBER, parseInstanceFile } from './instance-file.js';

/** How many names that are no longer in use keep their numbers. */
export const MAX_ABSENT = 100_000;
/** How long a request waits for new numbers to reach the disk. */
export const SAVE_TIMEOUT_MS = 300;

/** A name that no instance can have, stored to keep the numbers up to its own from being reused. */
const HIGH_WATER_MARK = '\0';

let saveQueue = Promise.resolve();

// Saves run one at a time, because thousands of tables at once would occupy all of libuv's threads.
function enqueueSave(save: () => Promise<void>): Promise<void> {
  return (saveQueue = saveQueue.then(save));
}

/** The persistent numbers of one indom's instances. A number is never given to a second name. */
export class InstanceNumbers {
  private unsaved = '';
  private readonly saving = new SingleFlight<void>();
  private mustRewrite = false;
  private names: Map<number, string> | undefined;

  private constructor(
    private readonly path: string | undefined,
    private numbers: Map<string, number>,
    private next: number,
    /** Written before the next line: the header of a new file, or a newline that ends a torn line. */
    private appendPrefix: string,
  ) {}

  static async load(path: string): Promise<InstanceNumbers> {
    let text = '';
    try {
      text = await readFile(path, 'utf8');
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code !== 'ENOENT') {
        log.warn(`instance numbers will not outlast this run: ${messageOf(error)} (${path})`);
        return new InstanceNumbers(undefined, new Map(), 0, '');
      }
    }
    const { numbers, next, damagedLines } = parseInstanceFile(text);
    if (damagedLines > 0) log.warn(`${path} has ${damagedLines} damaged lines: their instances get new numbers`);
    return new InstanceNumbers(path, numbers, next, text === '' ? HEADER : text.endsWith('\n') ? '' : '\n');
  }

  get hasUnsaved(): boolean {
    return this.unsaved !== '' || this.mustRewrite;
  }

  get isSaving(): boolean {
    return this.saving.pending !== undefined;
  }

  get isEmpty(): boolean {
    return this.next === 0;
  }

  /** In the order in which they were numbered. */
  allNames(): Iterable<string> {
    return this.numbers.keys();
  }

  nameOf(number: number): string | undefined {
    this.names ??= new Map(Array.from(this.numbers, ([name, known]) => [known, name]));
    return this.names.get(number);
  }

  /** The numbers of the instances that are present now. */
  assign(names: readonly string[]): Int32Array {
    const assigned = new Int32Array(names.length);
    for (let index = 0; index < names.length; index++) {
      assigned[index] = this.numbers.get(names[index]!) ?? this.add(names[index]!);
    }
    return assigned;
  }

  /**
   * Takes over another agent's numbers. A name that held one of them gets a new one when it is next seen. New numbers
   * start no lower than `firstFree`.
   */
  adopt(theirs: ReadonlyMap<string, number>, firstFree = 0): void {
    const owners = new Map<number, string>();
    for (const [name, number] of theirs) {
      if (Number.isInteger(number) && number >= 0 && number <= MAX_NUMBER) owners.set(number, name);
    }
    if (firstFree <= this.next && [...owners].every(([number, name]) => this.numbers.get(name) === number)) return;
    this.numbers = new Map([...this.numbers].filter(([, number]) => !owners.has(number)));
    this.next = Math.max(this.next, firstFree);
    for (const [number, name] of owners) {
      this.numbers.set(name, number);
      this.next = Math.max(this.next, number + 1);
    }
    // The next run continues from the highest number in the file, so that number must be stored.
    if (![...this.numbers.values()].includes(this.next - 1)) this.numbers.set(HIGH_WATER_MARK, this.next - 1);
    this.names = undefined;
    this.mustRewrite = this.path !== undefined;
  }

  /** Forgets the oldest absent names once there are far too many. `present` must be the whole indom. */
  trim(present: readonly string[]): void {
    let excess = this.numbers.size - present.length - MAX_ABSENT;
    if (excess < MAX_ABSENT / 4) return;
    const inUse = new Set(present);
    this.numbers = new Map([...this.numbers].filter(([name]) => inUse.has(name) || excess-- <= 0));
    this.names = undefined;
    this.mustRewrite = true;
  }

  /** Never rejects: what could not be written is tried again by the next call. */
  save(): Promise<void> {
    return this.saving.run(() => enqueueSave(() => this.writeAll()));
  }

  private add(name: string): number {
    if (this.next > MAX_NUMBER) throw new Error(`no instance numbers are left: delete ${this.path}`);
    this.numbers.set(name, this.next);
    this.names?.set(this.next, name);
    if (this.path !== undefined) this.unsaved += formatLine(name, this.next);
    return this.next++;
  }

  private async writeAll(): Promise<void> {
    if (this.path === undefined) return;
    try {
      await mkdir(dirname(this.path), { recursive: true, mode: 0o755 });
      while (this.hasUnsaved) await (this.mustRewrite ? this.rewrite(this.path) : this.append(this.path));
    } catch (error) {
      log.warn(`cannot save instance numbers in ${this.path}: ${messageOf(error)}`);
    }
  }

  private async append(path: string): Promise<void> {
    const lines = this.unsaved;
    const text = this.appendPrefix + lines;
    // A write that fails may leave half a line.
    this.appendPrefix = '\n';
    await writeDurably(path, 'a', text);
    this.appendPrefix = '';
    this.unsaved = this.unsaved.slice(lines.length);
  }

  private async rewrite(path: string): Promise<void> {
    const covered = this.unsaved.length;
    const entries = [...this.numbers].sort(([, first], [, second]) => first - second);
    await writeDurably(`${path}.new`, 'w', HEADER + entries.map((entry) => formatLine(...entry)).join(''));
    await rename(`${path}.new`, path);
    this.appendPrefix = '';
    this.unsaved = this.unsaved.slice(covered);
    this.mustRewrite = false;
  }
}
