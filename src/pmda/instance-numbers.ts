import { mkdir, open, readFile, rename } from 'node:fs/promises';
import { dirname } from 'node:path';
import { messageOf } from '../text/message.js';
import { formatLine, HEADER, MAX_NUMBER, parseInstanceFile } from './instance-file.js';
import { log } from './log.js';

/** How many names that are no longer in use keep their numbers. */
export const MAX_ABSENT = 100_000;
/** How long a request waits for new numbers to reach the disk. */
export const SAVE_PATIENCE_MS = 300;

let lastTurn = Promise.resolve();

// An agent may have thousands of tables. Saved all at once, they would hold every one of libuv's threads.
function inTurn(save: () => Promise<void>): Promise<void> {
  return (lastTurn = lastTurn.then(save));
}

/** The lasting numbers of one indom's instances. A number is never given to a second name. */
export class InstanceNumbers {
  private unsaved = '';
  private saving: Promise<void> = Promise.resolve();
  private isSaving = false;
  private mustRewrite = false;
  private names: Map<number, string> | undefined;

  private constructor(
    private readonly path: string | undefined,
    private numbers: Map<string, number>,
    private next: number,
    /** What must come before the next line, to end a torn one or to start the file. */
    private lead: string,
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
    if (!this.isSaving) this.saving = inTurn(() => this.writeAll());
    this.isSaving = this.path !== undefined;
    return this.saving;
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
    } finally {
      this.isSaving = false;
    }
  }

  private async append(path: string): Promise<void> {
    const lines = this.unsaved;
    const text = this.lead + lines;
    // A write that fails may leave half a line.
    this.lead = '\n';
    await writeDurably(path, 'a', text);
    this.lead = '';
    this.unsaved = this.unsaved.slice(lines.length);
  }

  private async rewrite(path: string): Promise<void> {
    const covered = this.unsaved.length;
    const entries = [...this.numbers].sort(([, first], [, second]) => first - second);
    await writeDurably(`${path}.new`, 'w', HEADER + entries.map((entry) => formatLine(...entry)).join(''));
    await rename(`${path}.new`, path);
    this.lead = '';
    this.unsaved = this.unsaved.slice(covered);
    this.mustRewrite = false;
  }
}

async function writeDurably(path: string, flags: 'a' | 'w', text: string): Promise<void> {
  const file = await open(path, flags, 0o644);
  try {
    await file.writeFile(text);
    await file.datasync();
  } finally {
    await file.close();
  }
}
