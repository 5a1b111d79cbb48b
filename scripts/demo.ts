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
