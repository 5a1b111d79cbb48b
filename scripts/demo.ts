import { copyFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { Guest } from './guest/guest.js';
import { startPmcd } from './guest/pmcd.js';

function heading(text: string): void {
  console.log(`\n# ${text}`);
}

/** Runs each command in the guest, printing it and its output as a terminal would. */
async function show(guest: Guest, ...commands: string[]): Promise<void> {
  for (const command of commands) {
    console.log(`$ ${command}`);
    await guest.sh(`{ ${command}; } 2>&1`, { timeoutSeconds: 600, onOutput: (text) => process.stdout.write(text) });
  }
}

async function demonstrate(guest: Guest): Promise<void> {
  heading('Starting pmcd (slow under emulation)');
  await startPmcd(guest);

  heading('Installing the agent (up to a minute)');
  await show(guest, './Install');

  heading('Making two devices, each with a statistics region');
  await show(
    guest,
    'truncate -s 64M /run/disk.img',
    'losetup /dev/loop0 /run/disk.img',
    "dmsetup create looptest0 --table '0 131072 linear /dev/loop0 0'",
    "dmsetup create zerotest0 --table '0 131072 zero'",
    'dmstats create --alldevices --bounds 10us,30us,50us',
  );

  heading('On looptest0, 100 writes and 50 reads of 4 KiB; on zerotest0, 10 reads of 64 KiB');
  await show(
    guest,
    'dd if=/dev/zero of=/dev/mapper/looptest0 bs=4k count=100 oflag=direct status=none',
    'dd if=/dev/mapper/looptest0 of=/dev/null bs=4k count=50 iflag=direct status=none',
    'dd if=/dev/mapper/zerotest0 of=/dev/null bs=64k count=10 iflag=direct status=none',
  );

  heading('What PCP sees');
  await show(guest, 'pminfo -f dmstats');

  heading('A thin pool, with a writer that goes on while the reports run');
  await show(
    guest,
    'modprobe dm-thin-pool; truncate -s 1G /run/{meta,data}; losetup /dev/loop1 /run/meta; losetup /dev/loop2 /run/data',
    "dmsetup create pool --table '0 2097152 thin-pool /dev/loop1 /dev/loop2 128 0'",
    "dmsetup message pool 0 create_thin 0; dmsetup create thin --table '0 4194304 thin /dev/mapper/pool 0'",
    'dmstats create --bounds 100us,300us,1ms,3ms,10ms thin',
    'for i in {0..999}; do dd if=/dev/zero of=/dev/mapper/thin bs=16k seek=$((i * 32)) count=32 oflag=direct; sleep 0.1; done &>/dev/null & true',
  );

  heading('The reports');
  await show(
    guest,
    'pcp dmstats iostat -x region,noidle -s 3',
    'pcp dmstats latency -R thin -s 3',
    'pcp dmstats latency -R thin --heatmap -t 0.2 -s 30',
    "pcp dmstats capacity -R 'pool|thin'",
    "pcp dmstats capacity -R 'pool|thin' -t 0.2 -s 30 --format html >/out/capacity.html",
  );
  const page = fileURLToPath(new URL('../out/capacity.html', import.meta.url));
  copyFileSync(join(guest.folder, 'capacity.html'), page);
  console.log(`The page is saved as ${page}`);
}

try {
  heading('Booting a throwaway Linux, which cannot touch the devices of this machine');
  const guest = await Guest.boot();
  await demonstrate(guest).finally(() => guest.stop());
  heading('Done. To watch real devices: sudo ./Install');
} catch (error) {
  console.error(`demo: ${error instanceof Error ? error.message : String(error)}`);
  process.exitCode = 1;
}
