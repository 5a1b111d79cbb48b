import { existsSync, renameSync, writeFileSync, writeSync } from 'node:fs';
import { createRequire } from 'node:module';
import { fileURLToPath } from 'node:url';
import { howToRebuild } from '../system/origin.js';

const findAddon = createRequire(import.meta.url)('node-gyp-build') as (packageRoot: string) => Record<string, unknown>;

/** The addon normally opens the agent's log, so a failure to load it must be logged here. */
function endAgent(agent: string, message: string): never {
  const line = `pmda${agent}: ${message}\n`;
  const log = `${agent}.log`;
  try {
    writeSync(2, line);
    if (existsSync(log)) renameSync(log, `${log}.prev`);
    // The folder is the pcp user's, so no link there may be followed.
    writeFileSync(log, line, { flag: 'wx' });
  } finally {
    process.exit(1);
  }
}

function load(): Record<string, unknown> {
  const folder = fileURLToPath(new URL('../..', import.meta.url));
  // Set by an agent's launcher, and not for the programs that the agent starts.
  const agent = process.env.PCP_DMSTATS_AGENT;
  delete process.env.PCP_DMSTATS_AGENT;
  try {
    return findAddon(folder);
  } catch (cause) {
    const reason = (cause as Error).message.split('\n', 1)[0];
    const message = `cannot load the addon (${reason}): ${howToRebuild(folder, agent)}`;
    if (agent !== undefined) endAgent(agent, message);
    throw new Error(message, { cause });
  }
}

export const addon: Record<string, unknown> = load();
