import { createRequire } from 'node:module';
import { fileURLToPath } from 'node:url';

const findAddon = createRequire(import.meta.url)('node-gyp-build') as (packageRoot: string) => Record<string, unknown>;

function load(): Record<string, unknown> {
  try {
    return findAddon(fileURLToPath(new URL('../..', import.meta.url)));
  } catch (cause) {
    const reason = (cause as Error).message.split('\n', 1)[0];
    throw new Error(
      `cannot load the addon (${reason}): install PCP and libdevmapper, then run "npm rebuild pcp-dmstats"`,
      { cause },
    );
  }
}

export const addon: Record<string, unknown> = load();
