import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setting } from '../pmda/index.js';
import { namespaceText, subtreesOf, type Subtree } from './pmns.js';
import { runTool } from './tool.js';

// pmdaproc.sh rebuilds the name space and signals pmcd for each root, so it is given only an agent's first. These edit
// the others all at once, and those of the agent that is replaced.

async function edit(namespace: string, tool: string, args: readonly string[]): Promise<void> {
  const scripts = join(setting('PCP_SHARE_DIR'), 'lib');
  await runTool(join(scripts, 'lockpmns'), [namespace]);
  try {
    await runTool(join(setting('PCP_BINADM_DIR'), tool), ['-n', namespace, ...args]);
  } finally {
    await runTool(join(scripts, 'unlockpmns'), [namespace]);
  }
}

export async function deleteRoots(namespace: string, roots: readonly string[]): Promise<void> {
  const present = subtreesOf(readFileSync(namespace, 'utf8')).flatMap(({ root }) => (roots.includes(root) ? root : []));
  if (present.length > 0) await edit(namespace, 'pmnsdel', present);
}

export async function addSubtrees(namespace: string, subtrees: readonly Subtree[]): Promise<void> {
  if (subtrees.length === 0) return;
  const folder = mkdtempSync(join(tmpdir(), 'pcp-dmstats-'));
  try {
    writeFileSync(join(folder, 'pmns'), namespaceText(subtrees));
    await edit(namespace, 'pmnsadd', [join(folder, 'pmns')]);
  } finally {
    rmSync(folder, { recursive: true });
  }
}
