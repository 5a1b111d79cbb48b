import { existsSync, mkdirSync, readdirSync, rmdirSync } from 'node:fs';
import { dirname } from 'node:path';
import { messageOf } from '../../text/message.js';
import { snapshot } from './snapshot.js';

type Undo = () => void | Promise<void>;

export interface Transaction {
  /** Call before changing these paths. */
  backUp(...paths: string[]): void;
  /** Makes the folder and those above it. A failure deletes the new ones, where they are empty. */
  makeFolder(path: string): void;
  /** Runs once all the work has succeeded. */
  onSuccess(finish: () => void): void;
  /** Steps are undone last first. */
  onFailure(undo: Undo): void;
  /** Call before a long step, which would only be undone if a signal has already come. */
  throwIfInterrupted(): void;
}

const SIGNALS: readonly NodeJS.Signals[] = ['SIGINT', 'SIGTERM', 'SIGHUP'];

/** An error or a signal undoes every step that `work` has registered. */
export async function transact(work: (transaction: Transaction) => Promise<void>): Promise<void> {
  const undos: Undo[] = [];
  const finishes: (() => void)[] = [];
  const makeFolder = (path: string): void => {
    if (existsSync(path)) return;
    makeFolder(dirname(path));
    mkdirSync(path);
    undos.push(() => {
      if (existsSync(path) && readdirSync(path).length === 0) rmdirSync(path);
    });
  };
  let interruption: NodeJS.Signals | undefined;
  const interrupt = (signal: NodeJS.Signals): void => {
    interruption = signal;
    console.error('Interrupted: undoing the changes once this step ends.');
  };
  const checkpoint = (): void => {
    if (interruption) throw new Error(interruption);
  };
  // A closed terminal or pipe must not end the process halfway.
  const ignore = (): void => undefined;
  const streams = [process.stdout, process.stderr];

  for (const signal of SIGNALS) process.on(signal, interrupt);
  for (const stream of streams) stream.on('error', ignore);
  try {
    await work({
      backUp: (...paths) => void undos.push(...paths.map(snapshot)),
      makeFolder,
      onSuccess: (finish) => void finishes.push(finish),
      onFailure: (undo) => void undos.push(undo),
      throwIfInterrupted: checkpoint,
    });
    checkpoint();
    for (const finish of finishes) finish();
  } catch (cause) {
    // A signal also ends a tool that is just starting, whose failure is then nothing to mend.
    const reason = interruption ? `interrupted by ${interruption}` : messageOf(cause);
    const failures: string[] = [];
    for (const undo of undos.toReversed()) {
      try {
        await undo();
      } catch (error) {
        failures.push(messageOf(error));
      }
    }
    const result = failures.length > 0 ? `could not be undone: ${failures.join('; ')}` : 'were undone';
    throw new Error(`${reason} (the changes ${result})`, { cause });
  } finally {
    for (const signal of SIGNALS) process.off(signal, interrupt);
    for (const stream of streams) stream.off('error', ignore);
  }
}
