import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { chmodSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Readable, Writable } from 'node:stream';
import { messageOf } from '../../text/message.js';
import { Transcript } from './transcript.js';

function show(from: Readable, to: Writable, transcript: Transcript): Transcript {
  from.setEncoding('utf8').on('data', (piece: string) => to.write(transcript.add(piece)));
  from.on('end', () => to.write(transcript.end()));
  return transcript;
}

/** Runs dbpmda on the .dbpmdarc and pmns in `folder`. Its status is 0 even after errors, so its output is judged too. */
export async function runDbpmda(folder: string): Promise<number> {
  const names = join(folder, 'names');
  writeFileSync(names, '');
  // An agent that gives up root must still reach its own files.
  chmodSync(folder, 0o755);
  // The numbers that a trial gives out are not those of an installed agent.
  const env = { ...process.env, PCP_VAR_DIR: folder, PCP_DMSTATS_TRIAL_NAMES: names };
  const child = spawn('dbpmda', ['-q', '30', '-n', 'pmns'], { cwd: folder, env, stdio: ['inherit', 'pipe', 'pipe'] });
  const transcripts = [
    show(child.stdout, process.stdout, new Transcript(names)),
    show(child.stderr, process.stderr, new Transcript(names)),
  ];
  try {
    await once(child, 'close');
  } catch (error) {
    throw new Error(`cannot run dbpmda: ${messageOf(error)}`, { cause: error });
  }
  return transcripts.some(({ hasErrors }) => hasErrors) ? 1 : (child.exitCode ?? 1);
}
