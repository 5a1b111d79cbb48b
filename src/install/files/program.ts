import {
  chmodSync,
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  realpathSync,
  statSync,
  writeFileSync,
} from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';

export const PACKAGE_NAME = 'pcp-dmstats';
export const packageFolder: string = fileURLToPath(new URL('../../..', import.meta.url));

const RUNTIME_PATHS: readonly string[] = ['package.json', 'dist', 'config', 'docs/man'];
const ADDON_PATHS: readonly string[] = ['build/Release/pcp_dmstats.node', 'prebuilds'];
/** Our own package is linked instead, and node-addon-api is needed only to build. */
const SKIPPED_DEPENDENCIES: readonly string[] = [PACKAGE_NAME, 'node-addon-api'];

/** Copies what the package needs at run time. The copy has no links, and only its owner can write it. */
export function copyProgram(source: string, target: string): void {
  const built = ADDON_PATHS.filter((addon) => existsSync(join(source, addon)));
  if (built.length === 0) throw new Error(`the addon in ${source} is not built: run "npm run build" there`);
  for (const part of [...RUNTIME_PATHS, ...built]) copy(join(source, part), join(target, part));
  copyDependencies(source, target);
}

/** Not fs.cp, which keeps the source's modes. */
export function copy(source: string, target: string): void {
  const stats = statSync(source);
  mkdirSync(dirname(target), { recursive: true, mode: 0o755 });
  if (stats.isDirectory()) {
    for (const name of readdirSync(source)) if (name !== 'node_modules') copy(join(source, name), join(target, name));
  } else {
    const mode = stats.mode & 0o100 ? 0o755 : 0o644;
    writeFileSync(target, readFileSync(source), { mode });
    chmodSync(target, mode);
  }
}

export function copyDependencies(source: string, target: string, dependents: readonly string[] = []): void {
  const manifest = join(source, 'package.json');
  const { dependencies = {} } = JSON.parse(readFileSync(manifest, 'utf8')) as { dependencies?: Record<string, string> };
  for (const name of Object.keys(dependencies)) {
    if (SKIPPED_DEPENDENCIES.includes(name)) continue;
    // A package's "exports" may hide its package.json from resolve().
    const candidates = (createRequire(manifest).resolve.paths(name) ?? []).map((folder) => join(folder, name));
    const found = candidates.find((folder) => existsSync(join(folder, 'package.json')));
    if (found === undefined) throw new Error(`the package ${name} is missing: run "npm install" in ${source}`);
    const from = realpathSync(found);
    if (dependents.includes(from)) continue;
    const to = join(target, 'node_modules', name);
    copy(from, to);
    copyDependencies(from, to, [...dependents, from]);
  }
}
