import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { adminBinPath, shellLibraryPath } from '../paths.js';
import { namespaceText, parseSubtrees, type Subtree } from './text.js';
import { runTool } from '../tools.js';

/** Not by running unlockpmns, which would leave the lock on a host that can start no more processes. */
export function unlockNamespace(namespace: string): void {
  rmSync(`${namespace}.lock`, { force: true });
}

async function edit(namespace: string, tool: string, args: readonly string[]): Promise<void> {
  await runTool(shellLibraryPath('lockpmns'), [namespace]);
  try {
    await runTool(adminBinPath(tool), ['-n', namespace, ...args]);
  } finally {
    unlockNamespace(namespace);
  }
}

export async function deleteRoots(namespace: string, roots: readonly string[]): Promise<void> {
  const present = parseSubtrees(readFileSync(namespace, 'utf8')).flatMap(({ root }) =>
    roots.includes(root) ? root : [],
  );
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
