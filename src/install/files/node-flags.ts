import { spawnSync } from 'node:child_process';

/** These flags, or none if this node refuses one. V8's flags differ between versions and processors. */
export function flagsIfAccepted(flags: readonly string[]): readonly string[] {
  const { status, stderr } = spawnSync(process.execPath, [...flags, '--eval', '0'], { env: {}, timeout: 60_000 });
  return status === 0 && stderr.length === 0 ? flags : [];
}
