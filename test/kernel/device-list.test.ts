import { afterAll, expect, test } from 'vitest';
import { region, removeAllDevices, zero } from './devices.js';
import { guest } from './guest.js';

afterAll(removeAllDevices);

const NAMES = `pminfo -f dmstats.read | sed -n 's/.* or "\\(.*\\)"].*/\\1/p' | sort | xargs;`;

test('follows a creation, a rename and a deferred removal at the next fetch', async () => {
  const output = await guest.sh(`
    ${zero('first')} ${region('first')} ${NAMES}
    ${zero('second')} ${region('second')} ${NAMES}
    dmsetup rename second third; ${NAMES}
    exec 3<"/dev/dm-$(dmsetup info -c --noheadings -o minor third)"; dmsetup remove --deferred third; ${NAMES}
    exec 3<&-; while dmsetup info third &>/dev/null; do sleep 0.1; done; ${NAMES}
  `);
  expect(output.trim().split('\n')).toEqual(['first', 'first second', 'first third', 'first third', 'first']);
});

test('reads a status that is longer than the first buffer', async () => {
  const output = await guest.sh(`
    modprobe dm-thin-pool; truncate -s 16M /run/long-{meta,data}.img
    meta=$(losetup -f --show /run/long-meta.img); data=$(losetup -f --show /run/long-data.img); rm /run/long-*.img
    dmsetup create pool --table "0 32768 thin-pool $meta $data 128 0"; losetup -d "$meta" "$data"
    dmsetup message pool 0 create_thin 0
    { for ((line = 0; line < 200; line++)); do echo "$((line * 128)) 128 zero"; done
      echo "25600 1024 thin $(dmsetup info -c --noheadings -o major,minor pool) 0"; } | dmsetup create long
    pminfo -f dmthin.vol.num_mapped_sectors
    dmsetup remove long
  `);
  expect(output).toContain('"long"] value 0');
});
