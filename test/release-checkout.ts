import { execFile, spawnSync } from 'node:child_process';
import { existsSync, mkdirSync, mkdtempSync, renameSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { cacheFolder } from '../scripts/guest/cache.js';

/** The commit of each released version of what is stored and installed. */
export const RELEASES = ['a8a0ef7', 'b43c178'];

/** A shallow clone or an exported tree lacks the commits. */
export const hasReleases = RELEASES.every(
  (commit) => spawnSync('git', ['cat-file', '-e', `${commit}^{commit}`]).status === 0,
);

/** A checkout of a release, built by its own scripts, and kept for later runs. */
export async function releaseCheckout(commit: string) {
  const folder = join(cacheFolder, `release-${commit}`);
  if (existsSync(folder)) return folder;
  mkdirSync(cacheFolder, { recursive: true });
  const draft = mkdtempSync(`${folder}.draft-`);
  // Without optimisation it compiles in half the time. What "npm test" has set would steer its npm.
  const script = `unset "\${!npm_package@}" npm_config_local_prefix
    git archive ${commit} | tar -x -C "$0" && CXXFLAGS=-O0 npm_config_prefer_offline=true "$0/scripts/setup" build`;
  try {
    await promisify(execFile)('bash', ['-c', script, draft]);
    if (!existsSync(folder)) renameSync(draft, folder);
  } finally {
    rmSync(draft, { recursive: true, force: true });
  }
  return folder;
}
