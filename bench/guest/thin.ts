import { emptyFetch, type BenchGuest, type Subject } from './bench-guest.js';
import { table } from '../table.js';

const VOLUMES = 1000;
const FETCH = 'fetch:dmthin.vol.size,dmthin.vol.num_mapped_sectors,dmthin.vol.highest_mapped_sector';

export async function benchThin(bench: BenchGuest): Promise<void> {
  await bench.sh(`
    modprobe dm-thin-pool; truncate -s 256M /run/{meta,data}
    dmsetup create pool --table "0 524288 thin-pool $(losetup -f --show /run/meta) $(losetup -f --show /run/data) 128 0"
    rm /run/{meta,data}
    dmsetup message pool 0 create_thin ${VOLUMES}; dmsetup create origin --table '0 2048 thin /dev/mapper/pool ${VOLUMES}'
    dd if=/dev/zero of=/dev/mapper/origin bs=64k count=4 oflag=direct status=none; dmsetup remove origin
    for ((id = 0; id < ${VOLUMES}; id++)); do dmsetup message pool 0 create_snap $id ${VOLUMES}; done
  `);
  await bench.addDevices('thin', 0, VOLUMES, '0 2048 thin /dev/mapper/pool %d');
  const subjects: [Subject, Subject, Subject] = [
    ['status:thin', VOLUMES],
    [emptyFetch([3, VOLUMES]), VOLUMES * 3],
    [FETCH, VOLUMES * 3],
  ];
  const first = await bench.firstFetchesRatio(...subjects);
  const [bare, empty, agent] = await bench.time(61, 61, ...subjects);
  const row = table(
    'A fetch of dmthin.vol',
    'Volumes',
    'Bare ioctls, ms',
    'Empty agent, ms',
    'Agent, ms',
    'Agent / limit',
    'First 20 / limit',
  );
  row(VOLUMES, bare, empty, agent, agent / (bare + empty), first);
}
