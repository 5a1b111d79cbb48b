import type { Guest } from './guest.js';
import { unpackPackages } from './packages.js';

// The guest has no udev, dmeventd or thin_check.
const SETTINGS = `
  devices { filter = ["a|^/dev/loop|", "a|^/dev/mapper/pv|", "r|.*|"] obtain_device_list_from_udev = 0 use_devicesfile = 0 }
  activation { udev_sync = 0 udev_rules = 0 monitoring = 0 }
  backup { backup = 0 archive = 0 }
  global { thin_check_executable = "" cache_check_executable = "" use_lvmpolld = 0 }`;

/** Gives the guest LVM, whose physical volumes are loop devices and devices named pv*. */
export async function installLvm(guest: Guest): Promise<void> {
  if ((await guest.run('command -v lvm')).status !== 0) await unpackPackages(guest, ['lvm2']);
  await guest.sh(`echo '${SETTINGS}' >/etc/lvm/lvm.conf`);
}
