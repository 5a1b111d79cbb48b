import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { chmodSync, copyFileSync, mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { hostCommand } from './host-command.js';
import { buildInitrd } from './initrd.js';
import { fetchKernel, type Kernel } from './kernel.js';

export interface Machine {
  /** The guest's /out. Its parent is private to this user, and holds the console and the request pipe. */
  readonly folder: string;
  stop(): Promise<void>;
}

const here = fileURLToPath(new URL('.', import.meta.url));

/** Starts the emulator, which boots once no other guest is running. */
export function startMachine(): Machine {
  if (process.arch !== 'x64') throw new Error("the guest runs the host's programs, and so needs an x86-64 host");
  const kernel = fetchKernel();
  const home = mkdtempSync(join(tmpdir(), 'pcp-dmstats-guest-'));
  const folder = join(home, 'out');
  try {
    prepareSharedFolder(folder, kernel);
    hostCommand('mkfifo', ['requests.in', 'requests.out'], home);
    // Detached, so that Ctrl-C leaves the supervisor alive to clean up.
    const supervisor = spawn(join(here, 'supervise'), [home, ...emulator(kernel, buildInitrd(kernel, home))], {
      cwd: home,
      detached: true,
      stdio: ['pipe', 'ignore', 'inherit'],
    });
    const exited = once(supervisor, 'exit');
    const stop = async (): Promise<void> => {
      supervisor.stdin.destroy();
      await exited;
    };
    return { folder, stop };
  } catch (error) {
    rmSync(home, { recursive: true, force: true });
    throw error;
  }
}

function prepareSharedFolder(folder: string, kernel: Kernel): void {
  mkdirSync(join(folder, '.guest/jobs'), { recursive: true });
  // PCP's daemons drop root, and write here too.
  chmodSync(folder, 0o777);
  copyFileSync(join(here, 'init'), join(folder, '.guest/init'));
  const paths = [resolve(here, '../..'), process.execPath, join(kernel.root, 'lib/modules')];
  writeFileSync(join(folder, '.guest/paths'), `${paths.join('\n')}\n`);
}

function emulator(kernel: Kernel, initrd: string): string[] {
  return [
    ['qemu-system-x86_64', '-m', '4G', '-smp', '2', '-nodefaults', '-nographic', '-no-reboot'],
    // Inside some virtual machines /dev/kvm opens and then hangs the guest, so it is used only on request.
    ['-accel', process.env.GUEST_ACCEL ?? 'tcg'],
    ['-nic', 'none', '-serial', 'stdio'],
    // The emulator translates code anew at each address, so without norandmaps every process starts cold.
    ['-kernel', kernel.image, '-initrd', initrd, '-append', 'console=ttyS0 quiet panic=-1 mitigations=off norandmaps'],
    ['-virtfs', 'local,path=/,mount_tag=host,security_model=none,readonly=on,multidevs=remap'],
    ['-virtfs', 'local,path=out,mount_tag=out,security_model=none'],
    ['-chardev', 'pipe,id=requests,path=requests'],
    ['-device', 'virtio-serial-pci', '-device', 'virtserialport,chardev=requests'],
  ].flat();
}
