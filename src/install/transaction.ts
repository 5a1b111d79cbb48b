import { messageOf } from '../text/message.js';
import { snapshot } from './snapshot.js';

type Undo = () => void | Promise<void>;

export interface Transaction {
  /** Call before changing these paths. */
  keep(...paths: string[]): void;
  /** Steps are undone last first. */
  onFailure(undo: Undo): void;
  /** Throws if a signal has come, to spare the wait for a long step that would only be undone. */
  checkpoint(): void;
}

const signals: readonly NodeJS.Signals[] = ['SIGINT', 'SIGTERM', 'SIGHUP'];

/** Does the work whole or not at all: an error or a signal undoes what was done. */
export async function transact(work: (transaction: Transaction) => Promise<void>): Promise<void> {
  const undos: Undo[] = [];
  let interruption: NodeJS.Signals | undefined;
  const interrupt = (signal: NodeJS.Signals): void => {
    interruption = signal;
    console.error('Interrupted: undoing the changes once this step ends.');
  };
  const checkpoint = (): void => {
    if (interruption) throw new Error(`interrupted by ${interruption}`);
  };
  // A closed terminal or pipe must not end the process halfway.
  const ignore = (): void => undefined;
  const streams = [process.stdout, process.stderr];

  for (const signal of signals) process.on(signal, interrupt);
  for (const stream of streams) stream.on('error', ignore);
  try {
    await work({
      keep: (...paths) => void undos.push(...paths.map(snapshot)),
      onFailure: (undo) => void undos.push(undo),
      checkpoint,
    });
    checkpoint();
  } catch (cause) {
    const failures: string[] = [];
    for (const undo of undos.toReversed()) {
      try {
        await undo();
      } catch (error) {
        failures.push(messageOf(error));
      }
    }
    const result = failures.length > 0 ? `could not be undone: ${failures.join('; ')}` : 'were undone';
    throw new Error(`${messageOf(cause)} (the changes ${result})`, { cause });
  } finally {
    for (const signal of signals) process.off(signal, interrupt);
    for (const stream of streams) stream.off('error', ignore);
  }
}
