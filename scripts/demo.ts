import { Guest } from './guest/guest.js';
import { installLvm } from './guest/lvm.js';
import { startPmcd } from './guest/pmcd.js';

const SLOW = { timeoutSeconds: 600 };
const CRITICAL = 2;
const { LC_ALL, LC_CTYPE, LANG } = process.env;
/** The tree is drawn with what this terminal can show. */
const LOCALE = /utf-?8/i.test(LC_ALL || LC_CTYPE || LANG || '') ? 'C.UTF-8' : 'C';

// LVM on crypt on a loop device. "link" lies between, and passes all on until it is made slow.
const STORAGE = String.raw`
  modprobe -a dm-{crypt,delay,thin-pool} xts ext4
  truncate -s 128M /run/disk.img
  dmsetup create disk0 --table "0 262144 linear $(losetup -f --show /run/disk.img) 0"
  dmsetup create link --table '0 262144 linear /dev/mapper/disk0 0'
  dmsetup create pv-crypt --table "0 262144 crypt aes-xts-plain64 $(od -An -N32 -tx8 /dev/urandom | tr -d ' \n') 0 /dev/mapper/link 0"
  vgcreate -s 1M vg0 /dev/mapper/pv-crypt
  lvcreate -y -L 48M -n db vg0; mkfs.ext4 -q -E lazy_itable_init=0 /dev/vg0/db; mount --mkdir /dev/vg0/db /srv/db
  dd if=/dev/zero of=/srv/db/table bs=1M count=24; sync
  lvcreate -y -L 4M -V 64M -Zn -T vg0/pool -n vm`;

function heading(text: string): void {
  console.log(`\n# ${text}`);
}

/** Runs a command in the guest, printing it and its output as a terminal would. */
async function show(guest: Guest, command: string, expectedStatus = 0): Promise<void> {
  console.log(`$ ${command}`);
  const { status, stdout } = await guest.run(`export LC_ALL=${LOCALE}; { ${command}; } 2>&1`, SLOW);
  process.stdout.write(stdout.replace(/^\n/gm, ''));
  if (status !== expectedStatus) throw new Error(`that command ended with status ${status}`);
}

async function prepare(guest: Guest): Promise<void> {
  console.log('# Starting pmcd and installing the agent (slow under emulation)');
  await startPmcd(guest);
  await guest.sh('./Install', SLOW);
  console.log('# Making LVM on crypt on a disk, with a database volume and a small thin pool');
  await installLvm(guest);
  await guest.sh(STORAGE, SLOW);
}

async function showValues(guest: Guest): Promise<void> {
  heading('1. Exact counters and a latency histogram, for 100 writes and 50 reads of 4 KiB');
  await show(guest, 'dmstats create --bounds 1ms,10ms,50ms vg0-vm');
  await show(guest, 'dd if=/dev/zero of=/dev/vg0/vm bs=4k count=100 oflag=direct status=none');
  await show(guest, 'dd if=/dev/vg0/vm of=/dev/null bs=4k count=50 iflag=direct status=none');
  await show(guest, 'pminfo -f dmstats.{read,write,read_bytes,write_bytes,histogram.hist_count}');
}

async function showStack(guest: Guest): Promise<void> {
  heading('2. The database is slow: a delay of 20 ms now lies somewhere below it. Which layer is it?');
  await guest.sh(`
    dmstats create --bounds 1ms,10ms,50ms vg0-db
    dmsetup load link --table '0 262144 delay /dev/mapper/disk0 0 20'; dmsetup resume link
    for reader in 1 2 3 4; do
      dd if=/srv/db/table of=/dev/null bs=4k iflag=direct &>/dev/null & echo $! >>/run/readers
    done
    sleep 1`);
  await show(guest, 'pcp dmstats stack /srv/db');
  await guest.sh(
    `kill $(</run/readers); dmsetup load link --table '0 262144 linear /dev/mapper/disk0 0'; dmsetup resume link`,
  );
}

async function showCheck(guest: Guest): Promise<void> {
  heading('3. A virtual machine writes more than its thin pool holds. Is the storage all right?');
  await guest.sh(`
    dd if=/dev/zero of=/dev/vg0/vm bs=1M count=8 oflag=direct &>/dev/null &
    until dmsetup status --noflush vg0-pool-tpool | grep -q out_of_data_space; do sleep 0.2; done`);
  await show(guest, 'pcp dmstats check', CRITICAL);
}

try {
  console.log('# Booting a throwaway Linux, which cannot touch the devices of this machine');
  const guest = await Guest.boot();
  try {
    for (const step of [prepare, showValues, showStack, showCheck]) await step(guest);
  } finally {
    await guest.stop();
  }
  heading('Done. To watch real devices: sudo ./Install');
} catch (error) {
  console.error(`demo: ${error instanceof Error ? error.message : String(error)}`);
  process.exitCode = 1;
}
