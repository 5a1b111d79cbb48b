import { execFile } from 'node:child_process';
import { promisify } from 'node:util';

export async function output(program: string, ...args: string[]) {
  return (await promisify(execFile)(program, args, { maxBuffer: 1 << 26 })).stdout;
}

/** Packs the checkout's build, and gives the package's path. */
export async function buildPackage(kind: 'deb' | 'rpm', folder: string) {
  return (await output('scripts/packaging/build', kind, '--reuse-build', '--out', folder)).trim();
}
