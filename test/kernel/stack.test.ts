import { join } from 'node:path';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { outputOf } from '../cli.js';
import { disk, removeAllDevices } from './devices.js';
import { guest } from './guest.js';
import { useLvm } from './lvm.js';

const DELAY_MS = 80;
const STACK = 'setpriv --reuid nobody --regid nogroup --clear-groups pcp dmstats stack';

// Each pv* device, and each path, is a linear target that `retarget` turns into a delay and back.
const linear = (name: string, lower: string) =>
  `dmsetup create ${name} --table "0 $(blockdev --getsz /dev/mapper/${lower}) linear /dev/mapper/${lower} 0";`;
// It starts a megabyte into its disk, so that LVM does not also find it on the loop device.
const physicalVolume = (name: string) =>
  `${disk(`under-${name}`, 21)} dmsetup create ${name} --table '0 40960 linear /dev/mapper/under-${name} 2048';`;
const retarget = (name: string, target: string) => `
  dmsetup table ${name} | sed -E 's/(linear|delay) (\\S+ \\S+).*/${target}/' | dmsetup load ${name}; dmsetup resume ${name};`;
const delay = (name: string) => retarget(name, `delay \\2 ${DELAY_MS}`);
const undelay = (name: string) => retarget(name, 'linear \\2');
const until = (condition: string) => `timeout 60 bash -c 'until ${condition}; do sleep 0.2; done';`;

const reads = (count: number) => `dd if=/dev/mapper/san-db of=/dev/null iflag=direct bs=4k count=${count} status=none`;
const writes = (name: string, flags: string, count: number) =>
  `dd if=/dev/zero of=/dev/mapper/${name} oflag=${flags} bs=4k count=${count} status=none`;
// Each write needs a new block, which the pool zeroes first.
const allocations = (flags: string, first: number, count: number) =>
  `fio --name=new --filename=/dev/mapper/lean-vm --direct=1 ${flags} --rw=write:60k --bs=4k --offset=${first * 64}k --number_ios=${count} >/dev/null`;

const PHASES = [
  {
    delayed: ['pv-san', 'pv-data', 'pv-leg0'],
    io: [reads(40), allocations('', 0, 20), writes('twin-log', 'direct', 40)],
  },
  {
    delayed: ['san-middle', 'pv-meta', 'pv-leg1'],
    io: [reads(40), allocations('--sync=1', 100, 16), writes('twin-log', 'direct', 40)],
  },
  { delayed: ['san-path1'], io: [reads(80)] },
];

beforeAll(async () => {
  await useLvm();
  await guest.sh(
    `modprobe -a dm-{delay,crypt,multipath,round-robin,thin-pool,raid} raid1 xts; mkdir -p /run/stack
    ${disk('san-lun', 16) + linear('san-path0', 'san-lun') + linear('san-path1', 'san-lun')}
    dmsetup create san-map --table '0 32768 multipath 2 queue_mode bio 0 1 1 round-robin 0 2 1 /dev/mapper/san-path0 1 /dev/mapper/san-path1 1'
    ${linear('san-middle', 'san-map')}
    dmsetup create san-crypt --table "0 32768 crypt aes-xts-plain64 $(od -An -N32 -tx8 /dev/urandom | tr -d ' \\n') 0 /dev/mapper/san-middle 0"
    ${linear('pv-san', 'san-crypt') + ['pv-data', 'pv-meta', 'pv-leg0', 'pv-leg1'].map(physicalVolume).join('')}
    cd /dev/mapper
    vgcreate -s 1M san $PWD/pv-san; lvcreate -y -L 8M -n db san
    vgcreate -s 1M lean $PWD/pv-{data,meta}; lvcreate -y -L 16M -n pool lean $PWD/pv-data; lvcreate -y -L 4M -n meta lean $PWD/pv-meta
    lvconvert -y --type thin-pool --poolmetadata meta --poolmetadataspare n lean/pool; lvcreate -y -V 16M -T lean/pool -n vm
    vgcreate -s 1M twin $PWD/pv-leg{0,1}; lvcreate -y --type raid1 -m1 --nosync -L 8M -n log twin`,
    { timeoutSeconds: 240 },
  );
}, 300_000);
afterAll(async () => {
  await guest.run('kill $(cat /run/stack/*.pid)');
  await removeAllDevices();
  await guest.run('rm -rf /run/stack /dev/{san,lean,twin}');
});

test('finds a delay at each depth in turn, in an archive of its pmlogconf group', async () => {
  const phases = PHASES.map(
    ({ delayed, io }) => `${delayed.map(delay).join('')}
      jobs=(); ${io.map((command) => `${command} & jobs+=($!);`).join(' ')} for job in \${jobs[@]}; do wait $job; done
      sleep 0.5; ${delayed.map(undelay).join('')}`,
  );
  // Without the group for LVM, whose reads would be mixed with those of the test.
  await guest.sh(`cd /run/stack
    { echo 'log mandatory on 400 msec {'; grep -hP '^\\t' $PCP_VAR_DIR/config/pmlogconf/pcp-dmstats/stack; echo '}'; } >config
    $PCP_BINADM_DIR/pmlogger -c config -l log depths >/dev/null 2>&1 & echo $! >logger.pid
    ${until('test -s depths.index') + phases.join('')}
    kill $(<logger.pid); wait $(<logger.pid) || true; rm logger.pid; cp depths.* /out/`);

  const report = (...options: string[]) => outputOf('stack', '-a', join(guest.folder, 'depths'), ...options);
  const expected = {
    'san/db': ['pv-san', 'san-middle', 'san-path1'],
    'lean/vm': ['pv-data', 'pv-meta'],
    'twin/log': ['pv-leg0', 'pv-leg1'],
  };
  for (const [volume, delayed] of Object.entries(expected)) {
    const [text, json] = [await report(volume), await report(volume, '--format', 'json', '-t', '1day')];
    const rows = JSON.parse(json);
    for (const name of delayed) {
      const own = rows.filter(({ device, kind }) => device === name && kind === 'delay');
      const row = own.sort((one, other) => other.iops * other.seconds - one.iops * one.seconds)[0];
      expect(row, text).toMatchObject({ stands_out: true });
      expect(row.added_ms, text).toBeGreaterThan(DELAY_MS * 0.9);
      expect(row.added_ms, text).toBeLessThan(DELAY_MS * 1.5);
      expect(text).toContain(`\n${name} (delay) adds the most: `);
      const others = rows.filter(({ time, device }) => time === row.time && device !== name);
      expect(Math.max(...others.map(({ added_ms }) => added_ms)), text).toBeLessThan(DELAY_MS / 3);
    }
  }
});

test('finds a slow layer live and without root, and then a layer that hangs', async () => {
  const slow = await guest.sh(`${delay('san-middle')}
    ${reads(2000)} >/dev/null 2>&1 & echo $! >/run/stack/reader.pid
    ${STACK} /dev/san/db -t 2 -s 1`);
  expect(slow.match(/(?<=^\W*)[a-z][\w-]+(?= {2})/gm)?.slice(0, 7), slow).toEqual(
    'san-db pv-san san-crypt san-middle san-map san-path0 san-lun'.split(' '),
  );
  expect(slow).toMatch(/\nsan-middle \(delay\) adds the most: .*\n$/);

  const hung = await guest.sh(`dmsetup suspend --noflush --nolockfs san-lun; ${STACK} san/db -t 2 -s 1`);
  expect(hung).toMatch(/^san-db .* hung/m);
  expect(hung).toMatch(/\nsan-lun \(linear\) .*suspended.*, so requests wait(ed)? there.*\n$/);
});
