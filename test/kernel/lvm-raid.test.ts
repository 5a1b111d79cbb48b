import { afterAll, beforeAll, expect, test } from 'vitest';
import { read, reload, removeAllDevices, write } from './devices.js';
import { guest } from './guest.js';
import { useLvm } from './lvm.js';
import { instanceIn, valuesAfter } from './pcp.js';

const raidAfter = async (script: string, name: string) =>
  instanceIn(await valuesAfter(script, 'dmraid'), 'dmraid', name);
const until = (condition: string) =>
  `for ((i = 0; i < 300; i++)); do if ${condition}; then break; fi; sleep 0.1; done;`;
const untilStatus = (name: string, form: string) => until(`dmsetup status ${name} | grep -q '${form}'`);
let disks: string[];

beforeAll(async () => {
  await useLvm();
  const loops = await guest.sh(`modprobe -a dm-raid raid1 raid456 dm-mirror dm-log dm-integrity
    for i in 0 1 2 3; do truncate -s 64M /run/pv; losetup -f --show /run/pv; rm /run/pv; done`);
  disks = loops.trim().split('\n');
  await guest.sh(`vgcreate -s 1M r-vg ${disks.join(' ')}`);
});
afterAll(() => guest.sh('rm -rf /dev/r-vg').then(removeAllDevices));

test('agrees with lvs on the progress of a pvmove of several segments', async () => {
  // The move stays at its second segment once nothing polls it.
  const values = await raidAfter(
    `for size in 4 8 12; do lvcreate -y -L $size -n part$size r-vg ${disks[0]}; done
    pvmove -i 3 ${disks[0]} ${disks[1]} & mover=$!
    ${untilStatus('r--vg-pvmove0', '^[1-9].* mirror .* \\([0-9]*\\)/\\1 ')} kill $mover; wait $mover || true`,
    'r--vg-pvmove0',
  );
  const percent = Number(await guest.sh('lvs --noheadings -o copy_percent -a -S lv_name=~pvmove; pvmove --abort >&2'));
  expect(percent).toBeGreaterThan(17);
  expect(percent).toBeLessThan(100);
  expect(Number(values['sync.percent'])).toBeCloseTo(percent, 1);
  expect(values).toMatchObject({ 'sync.action': 'resync', 'legs.failed': '0', rebuilding: '0' });
});

test('counts only the legs that a raid5 has left after a stripe is removed', async () => {
  const values = await raidAfter(
    `lvcreate -y --type raid5 -i 3 -L 6M -n five r-vg; ${untilStatus('r--vg-five', ' AAAA .* idle')}
    lvconvert -y -f --stripes 2 r-vg/five; ${untilStatus('r--vg-five', ' 3 AAA. \\([0-9]*\\)/\\1 idle')}`,
    'r--vg-five',
  );
  expect(await guest.sh('dmsetup status r--vg-five')).toMatch(/ 3 AAA[Aa] /);
  expect(values).toMatchObject({
    'legs.total': '3',
    'legs.failed': '0',
    'legs.health': 'AAA',
    'sync.percent': '100',
    rebuilding: '0',
  });
});

test('tells a leg that is split off from one that has failed', async () => {
  const split = `lvcreate -y --type raid1 -m 2 --nosync -L 4M -n one r-vg
    lvconvert -y --splitmirrors 1 --trackchanges r-vg/one`;
  expect(await raidAfter(split, 'r--vg-one')).toMatchObject({
    'legs.health': 'AA-',
    'legs.failed': '0',
    'legs.split': '1',
  });
  const failure = reload('r--vg-one_rimage_1', 'error') + write('r--vg-one', { count: 1 });
  expect(await raidAfter(failure, 'r--vg-one')).toMatchObject({
    'legs.health': 'AD-',
    'legs.failed': '1',
    'legs.split': '1',
  });
});

const finish = `lvchange --maxrecoveryrate 1g r-vg/two; ${untilStatus('r--vg-two', ' AA .* idle')}`;

test('shows a rebuild while it runs and while it is frozen, until it is done', async () => {
  const rebuild = `lvcreate -y --type raid1 -m 1 --nosync --maxrecoveryrate 4k -L 24M -n two r-vg ${disks[2]} ${disks[3]}
    lvchange -y --rebuild ${disks[3]} r-vg/two; ${untilStatus('r--vg-two', ' recover ')}`;
  expect(await raidAfter(rebuild, 'r--vg-two')).toMatchObject({ 'sync.action': 'recover', rebuilding: '1' });
  const frozen = await raidAfter('dmsetup suspend r--vg-two', 'r--vg-two');
  const status = await guest.sh('dmsetup status r--vg-two; dmsetup resume r--vg-two');
  // Linux 6.1 marks the sound leg too, and so does not tell a rebuild.
  expect([frozen['sync.action'], frozen.rebuilding], status).toEqual(['frozen', / aa /.test(status) ? undefined : '1']);
  expect(await raidAfter(finish, 'r--vg-two')).toMatchObject({ 'sync.percent': '100', rebuilding: '0' });
});

test('shows a failed leg as rebuilding once it has come back, or been replaced', async () => {
  const fail = reload('r--vg-two_rimage_1', 'error') + write('r--vg-two', { count: 20, sectors: 2048 });
  const slow = 'lvchange --maxrecoveryrate 4k r-vg/two;';
  expect(await raidAfter(slow + fail, 'r--vg-two')).toMatchObject({ 'legs.health': 'AD', rebuilding: '0' });
  const refresh = `lvchange --refresh r-vg/two; ${untilStatus('r--vg-two', ' recover ')}`;
  expect(await raidAfter(refresh, 'r--vg-two')).toMatchObject({ 'legs.health': 'Aa', rebuilding: '1' });
  // LVM replaces no leg of an array that is still being synced.
  const repair = `${finish} ${slow} ${fail} ${untilStatus('r--vg-two', ' AD ')} lvconvert -y --repair r-vg/two ${disks[1]}`;
  const repaired = await raidAfter(repair, 'r--vg-two');
  await guest.sh('lvremove -f r-vg/two');
  expect(repaired).toMatchObject({ 'legs.health': 'Aa', rebuilding: '1' });
});

test('counts the mismatches of a leg with integrity, as lvs does', async () => {
  const values = await valuesAfter(
    `lvcreate -y --type raid1 -m 1 --raidintegrity y -L 4M -n sure r-vg; ${untilStatus('r--vg-sure', ' AA .* idle')}
    for leg in 0 1; do ${until('dmsetup status r--vg-sure_rimage_$leg | grep -qE " (8192|-)$"')} done
    dd if=/dev/urandom of=/dev/mapper/r--vg-sure_rimage_0_iorig bs=4k seek=8 count=1 oflag=direct status=none
    ${read('r--vg-sure_rimage_0', { count: 1, at: 64 }).replace(';', ' || true')}`,
    'dmintegrity',
  );
  const counted = (await guest.sh('lvs --noheadings -o integritymismatches r-vg/sure_rimage_0')).trim();
  expect(Number(counted)).toBeGreaterThan(0);
  expect(values['dmintegrity.mismatches']).toEqual({ 'r--vg-sure_rimage_0': counted, 'r--vg-sure_rimage_1': '0' });
});
