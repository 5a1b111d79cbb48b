import { outcomeOf } from '../../system/command.js';
import { messageOf } from '../../text/message.js';
import { PROGRAM_FOLDERS } from './find.js';

const DEADLINE_MS = 20_000;
/** Room for some 100,000 volumes. */
const MAX_OUTPUT_BYTES = 64 * 2 ** 20;

export interface LvmOutput {
  readonly text: string;
  /** Why lvm says that it failed. It may still have answered in part. */
  readonly failure: string | undefined;
}

export type RunLvm = (args: readonly string[], systemFolder: string) => Promise<LvmOutput>;

/** Runs one lvm at a time. A killed process counts until it exits, or they would pile up behind a hung disk. */
export class LvmCommand {
  private isRunning = false;

  constructor(private readonly deadlineMs: number = DEADLINE_MS) {}

  async run(path: string, args: readonly string[], systemFolder: string): Promise<LvmOutput> {
    if (this.isRunning) throw new Error('lvm was killed for being late, and still waits for a disk');
    this.isRunning = true;
    const env = {
      LC_ALL: 'C',
      PATH: `${PROGRAM_FOLDERS.join(':')}:/bin`,
      LVM_SYSTEM_DIR: systemFolder,
      LVM_SUPPRESS_FD_WARNINGS: '1',
    };
    const onGone = (): void => void (this.isRunning = false);
    // libdevmapper opens its control node without O_CLOEXEC, and the agent cannot close it, so the child must.
    const limits = { closesStrayFiles: true, timeoutMs: this.deadlineMs, maxBytes: MAX_OUTPUT_BYTES, env, onGone };
    try {
      const { output, failure } = await outcomeOf(path, args, limits);
      return { text: output.toString(), failure: failure && `lvm ${args[0]}: ${failure.replace(/\s+/g, ' ')}` };
    } catch (error) {
      if ((error as NodeJS.ErrnoException).syscall?.startsWith('spawn')) onGone();
      throw new Error(`lvm ${args[0]}: ${messageOf(error)}`, { cause: error });
    }
  }
}
