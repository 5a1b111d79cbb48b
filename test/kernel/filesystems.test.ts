import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { unpackPackages } from '../../scripts/guest/packages.js';
import { disk, removeAllDevices, thinVolume, write } from './devices.js';
import { guest } from './guest.js';
import { instanceIn, metricAfter, valuesAfter } from './pcp.js';

const ext4 = (name: string, megabytes: number, point: string) =>
  `${disk(name, megabytes)} mkfs.ext4 -q -b 4096 -O ^has_journal /dev/mapper/${name}; mkdir -p ${point}; mount /dev/mapper/${name} ${point};`;
const mountAfter = async (script: string, name: string) =>
  instanceIn(await valuesAfter(script, 'dmmount'), 'dmmount', name);

/** An MBR with one partition. Debian 13 has no addpart. */
function partitionTable(start: number, sectors: number) {
  const sector = Buffer.alloc(512);
  sector[450] = 0x83;
  sector.writeUInt32LE(start, 454);
  sector.writeUInt32LE(sectors, 458);
  sector.writeUInt16LE(0xaa55, 510);
  return sector;
}

beforeAll(async () => {
  await unpackPackages(guest, ['btrfs-progs']);
  await guest.sh('modprobe -a ext4 btrfs dm-thin-pool; mkdir /run/m; mount -t tmpfs none /run/m');
});
afterAll(async () => {
  await guest.sh('swapoff -a || true');
  await removeAllDevices();
  await guest.sh('umount -R /run/m || umount -l /run/m; rmdir /run/m');
  await removeAllDevices();
});

describe('mount points', () => {
  test('are those of findmnt, on the mounted device alone, also once it is renamed and suspended', async () => {
    const script = `${disk('under', 8)} dmsetup create fs --table '0 16384 linear /dev/mapper/under 0'
      mkfs.ext4 -q /dev/mapper/fs; mkdir /run/m/{'my data',b}; mount /dev/mapper/fs '/run/m/my data'
      mount --bind '/run/m/my data/lost+found' /run/m/b`;
    const expected = { points: '/run/m/b /run/m/my\\040data', type: 'ext4', count: '2' };
    expect(await metricAfter(script, 'dmmount.points')).toEqual({ fs: expected.points });
    expect(await guest.sh('findmnt -rno target,fstype /dev/mapper/fs')).toBe(
      '/run/m/my\\x20data ext4\n/run/m/b ext4\n',
    );
    const renamed = await mountAfter('dmsetup rename fs moved; dmsetup suspend moved', 'moved');
    await guest.sh('dmsetup resume moved');
    expect(renamed).toEqual(expected);
  });

  test("are the host's, from a private mount namespace", async () => {
    const program = `const { readMountTable } = await import("./dist/devmapper/mounts/mountinfo.js");
      console.log((await readMountTable()).mounts.some(({ point }) => point === "/run/m/b"))`;
    const script = `umount /run/m/b && ${process.execPath} --input-type=module -e "$0"`;
    expect(await guest.sh(`unshare -m sh -c '${script}' '${program}'`)).toBe('true\n');
  });

  test('go with the unmount', async () => {
    expect(await mountAfter("umount /run/m/b '/run/m/my data'", 'moved')).toEqual({});
  });

  test('of a btrfs and its subvolumes are on each of its devices, also after a rename', async () => {
    const script = `${disk('tree0', 64)} ${disk('tree1', 64)} mkfs.btrfs -q --mixed /dev/mapper/tree[01]
      mkdir /run/m/{top,home}; mount -o device=/dev/mapper/tree1 /dev/mapper/tree0 /run/m/top
      btrfs subvolume create /run/m/top/home; mount -o subvol=home /dev/mapper/tree0 /run/m/home`;
    const points = '/run/m/top /run/m/home';
    expect(await metricAfter(script, 'dmmount.points')).toEqual({ tree0: points, tree1: points });
    expect(await metricAfter('dmsetup rename tree0 trunk', 'dmmount.points')).toEqual({ trunk: points, tree1: points });
  });

  test('show swap as lsblk does', async () => {
    const script = `${disk('paging', 4)} mkswap -q /dev/mapper/paging; swapon /dev/mapper/paging`;
    const values = await mountAfter(script, 'paging');
    await guest.sh('swapoff /dev/mapper/paging');
    expect(values).toEqual({ points: '[SWAP]', type: 'swap', count: '1' });
  });
});

describe('a pool on sparse loop files', () => {
  const backingAfter = async (script: string, name = 'loopy') =>
    instanceIn(await valuesAfter(script, 'dmthin.backing'), 'dmthin.backing', name);
  const available = async () => (await guest.sh('df -B1 --output=avail /run/m/host | tail -n 1')).trim();
  const holes = async (files: string) =>
    (await guest.sh(`cd /run/m/host; echo $(( $(stat --printf '+ %s - %b * %B ' ${files}) ))`)).trim();
  // The test writes 8 of the pool's 100 MiB.
  const roomPercent = ({ free_bytes }) => expect.closeTo((Number(free_bytes) / (92 * 2 ** 20)) * 100, 3);
  const numeric = (values) => ({ ...values, room_percent: Number(values.room_percent) });

  test('has the room that df shows, through a linear device and a partition', async () => {
    writeFileSync(join(guest.folder, 'partition-table'), partitionTable(2048, 204800));
    const values = await backingAfter(`${ext4('host', 32, '/run/m/host')} cd /run/m/host
      truncate -s 4M meta; cp /out/partition-table 'pool data'; truncate -s 101M 'pool data'
      meta=$(losetup -f --show meta); data=$(losetup -Pf --show 'pool data')
      dmsetup create loopy-data --table "0 204800 linear \${data}p1 0"
      dmsetup create loopy --table "0 204800 thin-pool $meta /dev/mapper/loopy-data 128 0 1 skip_block_zeroing"
      ${thinVolume('tenant', 'loopy', 0, 50)} ${write('tenant', { count: 8, sectors: 2048 })}
      dmsetup status loopy; sync -f .`);
    expect(numeric(values)).toEqual({
      free_bytes: await available(),
      room_percent: roomPercent(values),
      unallocated_bytes: await holes("meta 'pool data'"),
      file: '/run/m/host/meta /run/m/host/pool\\040data',
    });
    expect(Number(values.unallocated_bytes) / 2 ** 20).toBeCloseTo(4 + 101 - 8, 0);
  });

  test('has it while the filesystem is frozen, and is not asked while its device is suspended', async () => {
    const frozen = await backingAfter('fsfreeze -f /run/m/host');
    await guest.sh('fsfreeze -u /run/m/host');
    expect(frozen.free_bytes).toBe(await available());
    const suspended = await backingAfter('dmsetup suspend host');
    await guest.sh('dmsetup resume host');
    expect(suspended).toEqual({ file: frozen.file });
  });

  test('still has the room once its file is deleted', async () => {
    const values = await backingAfter("rm '/run/m/host/pool data'");
    expect(numeric(values)).toEqual({
      free_bytes: await available(),
      room_percent: roomPercent(values),
      file: '/run/m/host/meta /run/m/host/pool\\040data\\040(deleted)',
    });
  });

  test('is not one whose files have all their room', async () => {
    const values = await valuesAfter(
      `cd /run/m/host; fallocate -l 4M whole-meta; fallocate -l 4M whole-data
      dmsetup create whole --table "0 8192 thin-pool $(losetup -f --show whole-meta) $(losetup -f --show whole-data) 128 0"`,
      'dmthin.backing.file',
    );
    expect(Object.keys(values['dmthin.backing.file'])).toEqual(['loopy']);
  });
});
