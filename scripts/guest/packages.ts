import { createHash } from 'node:crypto';
import { cpSync, readdirSync, rmSync } from 'node:fs';
import { basename, join } from 'node:path';
import { downloadPackages } from './apt.js';
import { cached } from './cache.js';
import type { Guest } from './guest.js';
import { hostCommand } from './host-command.js';

/**
 * Gives the guest Debian packages that would start services or alter boot on the host, such as lvm2. Their files, and
 * those of dependencies that the host lacks, go into the throwaway layer. No package script runs.
 */
export async function unpackPackages(guest: Guest, names: readonly string[]): Promise<void> {
  const archives = archivesOf(names);
  if (archives === undefined) return;
  const name = basename(archives);
  cpSync(archives, join(guest.folder, '.guest', name), { recursive: true });
  await guest.sh(`
    for archive in /out/.guest/${name}/*.tar; do tar -xf "$archive" -C / --keep-directory-symlink; done
    ldconfig
  `);
}

/** A folder with a tar file for each package that the host lacks; undefined if it lacks none. */
function archivesOf(names: readonly string[]): string | undefined {
  // What must be fetched depends on what the host has, so that is part of the key.
  const installed = hostCommand('dpkg-query', ['-W', '-f', '${Package} ${db:Status-Status}\n']);
  const missing = names.filter((name) => !installed.split('\n').includes(`${name} installed`));
  if (missing.length === 0) return undefined;
  const key = createHash('sha256').update(`${missing.join()}\n${installed}`).digest('hex').slice(0, 16);
  return cached(`packages-${key}`, (folder) => fetchArchives(missing, folder));
}

/** A package's program for a test to start on the host. Installing the package would start its service too. */
export function packagedProgram(name: string, program: string): { path: string; env: NodeJS.ProcessEnv } {
  const archives = archivesOf([name]);
  if (archives === undefined) return { path: program, env: process.env };
  const root = cached(`${basename(archives)}-unpacked`, (folder) => {
    for (const archive of readdirSync(archives)) hostCommand('tar', ['-xf', join(archives, archive)], folder);
  });
  const libraries = ['usr/lib', 'lib'].map((folder) => join(root, folder, 'x86_64-linux-gnu'));
  return { path: join(root, program), env: { ...process.env, LD_LIBRARY_PATH: libraries.join(':') } };
}

function fetchArchives(names: readonly string[], folder: string): void {
  console.error(`downloading ${names.join(', ')}`);
  const files = downloadPackages(folder, (apt) => {
    const plan = apt('apt-get', 'install', '--simulate', '--no-install-recommends', ...names);
    return plan.match(/(?<=^Inst )\S+/gm) ?? [];
  });
  for (const file of files) {
    // Decompressing is slow under emulation.
    hostCommand('sh', ['-c', 'dpkg-deb --fsys-tarfile "$0" >"$0.tar"', file]);
    rmSync(file);
  }
}
