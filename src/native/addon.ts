import { createRequire } from 'node:module';
import { fileURLToPath } from 'node:url';

const findAddon = createRequire(import.meta.url)('node-gyp-build') as (packageRoot: string) => Record<string, unknown>;

export const addon: Record<string, unknown> = findAddon(fileURLToPath(new URL('../..', import.meta.url)));
