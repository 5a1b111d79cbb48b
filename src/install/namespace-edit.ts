import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setting } from '../pmda/index.js';
import { namespaceText, type Subtree } from './pmns.js';
import { runTool } from './tool.js';

// pmdaproc.sh edits only the roots of the agent in hand. These edit those of the agent that it replaces.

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
  if (roots.length > 0) await edit(namespace, 'pmnsdel', roots);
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
