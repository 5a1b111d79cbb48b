import { existsSync, readdirSync, rmSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { downloadPackages } from './apt.js';
import { cached } from './cache.js';
import { hostCommand } from './host-command.js';

export interface Kernel {
  /** Where the package is unpacked. */
  readonly root: string;
  readonly release: string;
  readonly image: string;
}

const METAPACKAGES = ['linux-image-6.12-amd64', 'linux-image-amd64'];

/** Debian's kernel, unpacked into the cache and never installed. */
export function fetchKernel(): Kernel {
  const root = cached('kernel', unpackKernel);
  const release = releaseIn(root);
  return { root, release, image: join(root, `boot/vmlinuz-${release}`) };
}

function unpackKernel(root: string): void {
  console.error('guest: downloading and unpacking a kernel (about 100 MB, once)');
  const files = downloadPackages(root, (apt) => {
    const offered = apt('apt-cache', 'pkgnames', 'linux-image-').split('\n');
    const metapackage = METAPACKAGES.find((name) => offered.includes(name));
    const image = metapackage && /Depends: (linux-image-\S+)/.exec(apt('apt-cache', 'depends', metapackage))?.[1];
    if (!image) throw new Error(`the guest needs a Debian kernel, and apt offers none of ${METAPACKAGES.join(', ')}`);
    return [image];
  });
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
