import { execFile, spawnSync } from 'node:child_process';
import { existsSync, mkdirSync, mkdtempSync, renameSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { cacheFolder } from '../scripts/guest/cache.js';

const RELEASE = 'a8a0ef7';

/** A shallow clone or an exported tree lacks the commit. */
export const hasRelease = spawnSync('git', ['cat-file', '-e', `${RELEASE}^{commit}`]).status === 0;

/** A checkout of the release, built by its own scripts, and kept for later runs. */
export async function releaseCheckout() {
  const folder = join(cacheFolder, `release-${RELEASE}`);
  if (existsSync(folder)) return folder;
  mkdirSync(cacheFolder, { recursive: true });
  const draft = mkdtempSync(`${folder}.draft-`);
  // Without optimisation it compiles in half the time. What "npm test" has set would steer its npm.
  const script = `unset "\${!npm_package@}" npm_config_local_prefix
    git archive ${RELEASE} | tar -x -C "$0" && CXXFLAGS=-O0 npm_config_prefer_offline=true "$0/scripts/setup" build`;
  try {
    await promisify(execFile)('bash', ['-c', script, draft]);
    if (!existsSync(folder)) renameSync(draft, folder);
  } finally {
    rmSync(draft, { recursive: true, force: true });
  }
  return folder;
}
