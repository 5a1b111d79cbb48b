import { spawnSync } from 'node:child_process';
import { readFileSync, realpathSync } from 'node:fs';
import { join } from 'node:path';
import { findUnprotected } from '../../system/ownership.js';
import { replaceFile } from '../rollback/snapshot.js';
import type { InstallPaths } from './paths.js';

const LIST_LIBRARIES = 'process.report.getReport().sharedObjects.join("\\n")';

/** Why root must not run this node: it does not start, or someone else can change it or a library that it loads. */
async function flawOf(node: string): Promise<string | undefined> {
  const { status, stdout } = spawnSync(node, ['--print', LIST_LIBRARIES], {
    env: {},
    encoding: 'utf8',
    timeout: 60_000,
  });
  if (status !== 0) return 'it does not run';
  for (const path of [node, ...stdout.split('\n').filter((line) => line.startsWith('/'))]) {
    const unprotected = await findUnprotected(path);
    if (unprotected !== undefined) return `someone other than root can change ${unprotected}`;
  }
  return undefined;
}

/** The node for pmcd to run as root: this one, or else a copy of it that is put in `copy`, the new program's folder. */
export async function protectedNode({ home, program }: InstallPaths, copy: string): Promise<string> {
  const node = process.execPath;
  // An earlier copy is deleted with its program.
  const isCopy = node.startsWith(`${realpathSync(home)}/`);
  const flaw = isCopy ? 'it is a copy' : await flawOf(node);
  if (flaw === undefined) return node;
  // The file that this process runs, whatever has taken its path since.
  replaceFile(join(copy, 'node'), readFileSync('/proc/self/exe'), 0o755);
  const flawOfCopy = await flawOf(join(copy, 'node'));
  if (flawOfCopy !== undefined) {
    throw new Error(
      `pmcd must not run ${node} as root, because ${flaw}, nor a copy of it, because ${flawOfCopy}: ` +
        'run Install with a node that root alone can change',
    );
  }
  if (!isCopy) console.log(`The agents get their own copy of ${node}, because ${flaw}.`);
  return join(program, 'node');
}
