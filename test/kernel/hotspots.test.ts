import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { outputOf } from '../cli.js';
import { disk, removeAllDevices, zero } from './devices.js';
import { guest } from './guest.js';

const MIB = 2 ** 20;
const REQUESTS = 2000;
const name = `hotspots-${process.pid}`;
const folder = join(guest.folder, name);

const DEVICES = `
  modprobe -a loop ext4
  ${zero('skewed', 100 * 2048)} ${disk('filed', 32)}
  dmstats create skewed; dmstats create --areas 10 skewed; dmstats create --precise --areas 100 skewed
  mkfs.ext4 -q -b 4096 /dev/mapper/filed; mkdir -p /run/filed; mount /dev/mapper/filed /run/filed
  for part in 0 2; do dd if=/dev/zero of=/run/filed/hot.db bs=64k seek=$part count=1 conv=notrunc,fsync status=none; done
  dd if=/dev/zero of=/run/filed/cold.db bs=64k count=1 conv=fsync status=none
  dmstats create --filemap --nomonitor /run/filed/hot.db /run/filed/cold.db`;

// 85% of the requests go to 5 MiB, and the others anywhere above it.
const FIO = `fio --direct=1 --thread --bs=4k --norandommap --output=fio.out \\
  --name=skewed --filename=/dev/mapper/skewed --rw=randrw --number_ios=${REQUESTS} \\
    --random_distribution=zoned:0/20:85/5:15/75 --write_iolog=issued \\
  --name=hot --filename=/run/filed/hot.db --rw=randread --size=64k --io_size=1200k \\
  --name=cold --filename=/run/filed/cold.db --rw=randread --size=64k --io_size=80k`;

const LOAD = `
  samples() { pmdumplog load dmstats.area.read 2>/dev/null | grep -c '"skewed:2:0"' || true; }
  await() { local wanted=$(($(samples) + $1)); until (($(samples) >= wanted)); do sleep 0.3; done; }
  echo "log mandatory on 1 sec { $(grep -P '^\\t' $PCP_VAR_DIR/config/pmlogconf/pcp-dmstats/areas) }" >config
  PCP_DERIVED_CONFIG= $PCP_BINADM_DIR/pmlogger -c config -l pmlogger.log load & logger=$!
  trap 'kill $logger; wait; umount /run/filed' EXIT
  await 1
  ${FIO}
  await 2
  # This clears the kernel's counters.
  dmstats report skewed >/dev/null
  await 2
  setpriv --reuid nobody --regid nogroup --clear-groups pcp dmstats hotspots -R '^(skewed|filed)$' -s 1 --format json >live`;

beforeAll(() => guest.sh(`mkdir /out/${name}; cd /out/${name}; ${DEVICES}\n${LOAD}`));
afterAll(removeAllDevices);

const textOf = (file: string) => readFileSync(join(folder, file), 'utf8');
const rowsOf = async (...args: string[]) =>
  JSON.parse(await outputOf('hotspots', '-a', join(folder, 'load'), '--format', 'json', ...args));

test('counts in each range what fio sent there, once, and sizes the caches by that', async () => {
  const sent = Array.from({ length: 100 }, (_, area) => ({ start_bytes: area * MIB, reads: 0, writes: 0 }));
  const requests = [...textOf('issued').matchAll(/ (read|write) (\d+) 4096$/gm)];
  for (const [, kind, offset] of requests)
    sent[Math.floor(Number(offset) / MIB)][kind === 'read' ? 'reads' : 'writes']++;
  expect(requests).toHaveLength(REQUESTS);

  const rows = await rowsOf('-R', '^skewed$');
  expect(rows.toSorted((one, other) => one.start_bytes - other.start_bytes)).toMatchObject(sent);
  expect(
    rows
      .slice(0, 5)
      .map((row) => row.start_bytes / MIB)
      .sort(),
  ).toEqual([20, 21, 22, 23, 24]);
  const falling = sent.map(({ reads, writes }) => reads + writes).sort((one, other) => other - one);
  const areasFor = (percent: number) => {
    let left = (REQUESTS * percent) / 100;
    return falling.findIndex((count) => (left -= count) <= 0) + 1;
  };
  expect(rows[0]).toMatchObject({
    complete: true,
    read_bytes: rows[0].reads * 4096,
    read_ms: expect.any(Number),
    cache_80_bytes: 5 * MIB,
    cache_90_bytes: areasFor(90) * MIB,
    cache_99_bytes: areasFor(99) * MIB,
  });
});

test('ranks mapped files under their names, and finds them by their device', async () => {
  expect(await rowsOf('-x', 'group', '-R', '^filed$')).toMatchObject([
    { name: 'hot.db', device: 'filed', length_bytes: 128 * 1024, reads: 300, writes: 0 },
    { name: 'cold.db', device: 'filed', length_bytes: 64 * 1024, reads: 20, writes: 0 },
  ]);
});

test('watches a live host without root', () => {
  const rows = JSON.parse(textOf('live'));
  expect(rows.filter((row) => row.device === 'skewed' && row.reads === 0)).toHaveLength(100);
  expect(rows.filter((row) => row.kind === 'file').map((row) => row.name)).toEqual(['cold.db', 'hot.db']);
});
