import { copyFileSync, mkdirSync, symlinkSync } from 'node:fs';
import { basename, join } from 'node:path';
import { hostCommand } from './host-command.js';
import type { Kernel } from './kernel.js';

const BOOT_MODULES = ['virtio_pci', 'virtio_console', '9pnet_virtio', '9p', 'overlay'];

/** Builds, in `folder`, the least that can mount the host's files. Returns the archive's path. */
export function buildInitrd(kernel: Kernel, folder: string): string {
  const tree = join(folder, 'initrd');
  mkdirSync(join(tree, 'bin'), { recursive: true });
  mkdirSync(join(tree, 'modules'));
  copyFileSync('/bin/busybox', join(tree, 'bin/busybox'));
  symlinkSync('busybox', join(tree, 'bin/sh'));
  copyFileSync(new URL('mount-root', import.meta.url), join(tree, 'init'));

  modulesInLoadOrder(kernel).forEach((module, position) => {
    const copy = join(tree, 'modules', `${String(position).padStart(2, '0')}-${basename(module)}`);
    copyFileSync(module, copy);
    if (copy.endsWith('.xz')) hostCommand('xz', ['-d', copy]);
  });
  hostCommand('sh', ['-c', 'find . | cpio -o -H newc >../initrd.cpio'], tree);
  return join(folder, 'initrd.cpio');
}

function modulesInLoadOrder({ root, release }: Kernel): string[] {
  const plan = hostCommand('modprobe', ['-C/dev/null', '-d', root, '-S', release, '-a', '-D', ...BOOT_MODULES]);
  return [...new Set(plan.match(/(?<=^insmod ).*\.ko(\.xz)?/gm))];
}
