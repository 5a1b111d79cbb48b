import { existsSync } from 'node:fs';
import { command, withSudo, type Command } from '../advice/commands.js';
import { pmdasPath, sysconfPath } from './paths.js';

// PCP 7 has no JSON agent, so the upgrade to it renames an edited config.json, although our agent still reads that.
const SAVED_SUFFIXES = ['.dpkg-bak', '.dpkg-backup', '.rpmsave'];

/** Where the JSON agent's config.json may be. The first that exists counts. */
export function jsonConfigPaths(): string[] {
  return [pmdasPath('json/config.json'), sysconfPath('json/config.json')];
}

/** Where a package manager may have moved it. */
export function savedJsonConfigPaths(): string[] {
  return jsonConfigPaths().flatMap((path) => SAVED_SUFFIXES.map((suffix) => path + suffix));
}

/** The renamed config.json, if it is the only one. */
export function savedJsonConfigInUse(): string | undefined {
  return jsonConfigPaths().some(existsSync) ? undefined : savedJsonConfigPaths().find(existsSync);
}

export function restoreCommand(saved: string): Command {
  return withSudo(command('mv PATH PATH', saved, saved.slice(0, saved.lastIndexOf('.'))));
}
