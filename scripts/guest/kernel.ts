import { existsSync, readdirSync, rmSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { downloadPackages, type Apt } from './apt.js';
import { cached } from './cache.js';
import { hostCommand } from './host-command.js';

export interface Kernel {
  /** Where the package is unpacked. */
  readonly root: string;
  readonly release: string;
  readonly image: string;
}

const OWN_KERNEL = 'linux-image-amd64';
// Debian 12's own is Linux 6.1.
const KERNEL_WITH_VDO = 'linux-image-6.12-amd64';

/** Debian's kernel, unpacked into the cache and never installed. GUEST_KERNEL_SUITE picks another release's own. */
export function fetchKernel(): Kernel {
  const suite = process.env.GUEST_KERNEL_SUITE;
  const root = cached(suite ? `kernel-${suite}` : 'kernel', (folder) => unpackKernel(folder, suite));
  const release = releaseIn(root);
  const image = [`boot/vmlinuz-${release}`, `lib/modules/${release}/vmlinuz`]
    .map((path) => join(root, path))
    .find(existsSync);
  if (!image) throw new Error(`no kernel image in ${root}: remove that folder and try again`);
  return { root, release, image };
}

function kernelPackages(apt: Apt, metapackages: readonly string[]): string[] {
  const dependencies = (name: string): string[] =>
    apt('apt-cache', 'depends', name).match(/(?<=Depends: )linux-(image|base|binary|modules)-\d\S+/g) ?? [];
  const offered = apt('apt-cache', 'pkgnames', 'linux-image-').split('\n');
  const metapackage = metapackages.find((name) => offered.includes(name));
  const image = metapackage && dependencies(metapackage).find((name) => name.startsWith('linux-image-'));
  if (!image) throw new Error(`the guest needs a Debian kernel, and apt offers none of ${metapackages.join(', ')}`);
  // After Debian 13, the image, the modules and the list of built-in modules are packages of their own.
  return [image, ...dependencies(image)];
}

function unpackKernel(root: string, suite?: string): void {
  console.error('guest: downloading and unpacking a kernel (about 100 MB, once)');
  const files = downloadPackages(
    root,
    (apt) => kernelPackages(apt, suite ? [OWN_KERNEL] : [KERNEL_WITH_VDO, OWN_KERNEL]),
    suite,
  );
  for (const file of files) {
    hostCommand('dpkg-deb', ['-x', file, root]);
    rmSync(file);
  }
  // Newer packages keep modules under /usr, and kmod looks under /lib.
  if (!existsSync(join(root, 'lib'))) symlinkSync('usr/lib', join(root, 'lib'));
  hostCommand('depmod', ['-b', root, releaseIn(root)]);
}

function releaseIn(root: string): string {
  const [release] = readdirSync(join(root, 'lib/modules'));
  if (!release) throw new Error(`no kernel modules in ${root}: remove that folder and try again`);
  return release;
}
