import { readFileSync } from 'node:fs';

/** The package's name and version. */
export function version(): string {
  const manifest = readFileSync(new URL('../package.json', import.meta.url), 'utf8');
  return `pcp-dmstats ${(JSON.parse(manifest) as { version: string }).version}`;
}
