import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { outputOf } from '../cli.js';
import { removeAllDevices, slow } from './devices.js';
import { guest } from './guest.js';

const DELAY_MS = 20;
const READS_PER_S = 10;
const WRITES_PER_S = 5;
// The delay target counts in the kernel's ticks, so it can be 4 ms early.
const BOUNDS = '10ms,15ms,30ms,50ms,100ms,190ms,300ms,1s';
const folder = join(guest.folder, `reports-${process.pid}`);
const archive = join(folder, 'load');

// One load serves all the tests, and the clients run side by side: each takes seconds to start under emulation.
const DEVICES = `
  modprobe st; modprobe scsi_debug ptype=1
  ${slow('steady', DELAY_MS)}
  dmstats create --precise --bounds ${BOUNDS} steady
  dmstats create --precise --bounds ${BOUNDS} --start 0 --length 50m steady
  dmstats create --precise --bounds ${BOUNDS} --start 50m --length 50m steady
  dmstats group --alias halves --regions 1,2 steady
  dmsetup create tailed-delay --table '0 204800 delay /dev/mapper/steady-zero 0 ${DELAY_MS} /dev/mapper/steady-zero 0 200'
  dmsetup create tailed --table '0 204800 linear /dev/mapper/tailed-delay 0'
  dmstats create --precise --bounds ${BOUNDS} tailed
  until [[ -e /dev/nst0 ]]; do sleep 0.2; done`;

const CLIENTS = {
  dm: `pcp dmstats iostat -x dm -R '^steady$' -t 5 -s 1 --format json`,
  region: `pcp -t 5 -s 1 dmstats iostat -x region -R '^steady:' --format json`,
  group: 'pcp dmstats iostat -x group -t 5 -s 1 --format json',
  tape: 'pcp dmstats tapestat -t 5 -s 2 --format json',
  latency: `setpriv --reuid nobody --regid nogroup --clear-groups pcp dmstats latency -R '^steady$' -t 5 -s 1 --format json`,
  heatmap: `LC_ALL=C.UTF-8 pcp dmstats latency --heatmap -x group -t 1 -s 5`,
  'stock-dm': `pcp iostat -x dm,h -R '^steady$' -t 5 -s 1`,
  'stock-tape': 'pcp tapestat -x h -t 5 -s 2',
};

const PACED = `
import mmap, os, time
disk, tape = os.open("/dev/mapper/steady", os.O_DIRECT), os.open("/dev/nst0", os.O_WRONLY)
aligned, start = mmap.mmap(-1, 8192), time.monotonic()
for tick in range(300 * ${READS_PER_S}):
    time.sleep(max(0, start + tick / ${READS_PER_S} - time.monotonic()))
    os.preadv(disk, [aligned], (tick % 3) * (40 << 20))
    if tick % ${READS_PER_S / WRITES_PER_S} == 0: os.write(tape, bytes(10000))`;

const LOAD = `
  # The derived metrics below disk.dm cost pmlogger 6.0 its connection.
  export PCP_DERIVED_CONFIG=
  python3 -S -c '${PACED}' & load=$!
  logged='disk.dm tape.dev dmstats.histogram.hist_count'
  echo "log mandatory on once { dmstats.region.start dmstats.region.length } log mandatory on 1 sec { $logged }" >config
  $PCP_BINADM_DIR/pmlogger -c config -l pmlogger.log load & logger=$!
  trap 'kill $load $logger; wait' EXIT
  until [[ -s load.0 ]] && pmdumplog load dmstats.histogram.hist_count 2>/dev/null | grep -c tailed; do sleep 0.5; done

  fio --name=tailed --filename=/dev/mapper/tailed --direct=1 --thread --rw=randrw --rwmixwrite=4 --number_ios=120 \\
    --unified_rw_reporting=1 --lat_percentiles=1 --percentile_list=50:90:99:99.9 --output-format=json --output=fio

  clients=
  ${Object.entries(CLIENTS)
    .map(([name, command]) => `${command} >${name} & clients+=" $!"`)
    .join('\n')}
  for client in $clients; do wait $client; done`;

beforeAll(() =>
  guest.sh(
    `mkdir /out/reports-${process.pid}; cd /out/reports-${process.pid}; PATH=/usr/bin:$PATH; ${DEVICES}\n${LOAD}`,
  ),
);

afterAll(async () => {
  await removeAllDevices();
  await guest.sh('modprobe -r scsi_debug st');
});

const textOf = (name: string) => readFileSync(join(folder, name), 'utf8');
const jsonOf = (name: string) => JSON.parse(textOf(name));
const lastNumbersOf = (name: string) => textOf(name).trim().split('\n').at(-1)!.split(/\s+/).slice(1).map(Number);
const expectNear = (value: number, wanted: number) => expect(Math.abs(value / wanted - 1)).toBeLessThan(0.25);

function stock(...args: string[]) {
  const env = { ...process.env, TZ: 'UTC', PATH: `/usr/bin:${process.env.PATH}` };
  return execFileSync('pcp', args, { env, encoding: 'utf8' });
}

test("counts fio's requests, and brackets its percentiles", async () => {
  const { total_ios, lat_ns } = jsonOf('fio').jobs[0].mixed;
  const output = await outputOf('latency', '-a', archive, '-R', '^tailed$', '-t', '1hour', '--format', 'json');
  const [row, ...others] = JSON.parse(output);
  expect(others).toEqual([]);
  expect(row).toMatchObject({ count: total_ios, complete: true });
  const fios = Object.values<number>(lat_ns.percentile);
  ['p50', 'p90', 'p99', 'p999'].forEach((key, index) => {
    // fio's own bins are 1.6% wide, and its times include the system call and the wait for a processor.
    expect(fios[index]).toBeGreaterThan(row[`${key}_lower_ns`] * 0.98);
    expect(fios[index]).toBeLessThan(row[`${key}_upper_ns`] + 20e6);
  });
  expect([row.p50_lower_ns, row.p50_upper_ns]).toEqual([15e6, 30e6]);
  expect([row.p99_lower_ns, row.p99_upper_ns]).toEqual([190e6, 300e6]);
});

test('counts a request once though two regions see it, live and without privileges', () => {
  const [row] = jsonOf('latency');
  expect(row).toMatchObject({ device: 'steady', complete: true, p50_lower_ns: 15e6 });
  expectNear(row.count / row.seconds, READS_PER_S);
});

test('draws a live heatmap with nothing below the delay', () => {
  expect(textOf('heatmap')).toMatch(/^halves .*\n[^]* 15ms-30ms \|[░▒▓█]{5}\n +10ms-15ms \|\n +<10ms \|\n/);
});

test('shows the known load on a device, its regions and a group, as the stock iostat does', () => {
  const [[device], [whole, first, second], [group]] = ['dm', 'region', 'group'].map(jsonOf);
  expect([whole, first, second, group].map((row) => row.device)).toEqual([
    'steady:0',
    'steady:1',
    'steady:2',
    'halves',
  ]);
  for (const row of [device, whole, group]) {
    expect(row).toMatchObject({ request_kib: 8, writes_per_s: 0 });
    expectNear(row.reads_per_s, READS_PER_S);
    expectNear(row.read_kib_per_s, READS_PER_S * 8);
    expect(row.read_await_ms).toBeGreaterThan(DELAY_MS * 0.75);
    expect(row.read_await_ms).toBeLessThan(DELAY_MS * 3);
    expect(row.util_percent).toBeGreaterThan(10);
    expect(row.util_percent).toBeLessThan(70);
  }
  expect(Math.abs(first.reads_per_s + second.reads_per_s - whole.reads_per_s)).toBeLessThan(0.5);
  const [, , stockReads, , stockKilobytes] = lastNumbersOf('stock-dm');
  expectNear(device.reads_per_s, stockReads);
  expectNear(device.read_kib_per_s, stockKilobytes);
});

test('shows the known load on a tape drive, as the stock tapestat does', () => {
  const [row] = jsonOf('tape');
  expect(row).toMatchObject({ device: 'st0', reads_per_s: 0 });
  expectNear(row.writes_per_s, WRITES_PER_S);
  expectNear(row.write_kb_per_s, WRITES_PER_S * 10);
  const [, stockWrites, , stockKilobytes] = lastNumbersOf('stock-tape');
  expectNear(row.writes_per_s, stockWrites);
  expectNear(row.write_kb_per_s, stockKilobytes);
});

test("replays a recording with the stock iostat's very text", async () => {
  const options = ['-x', 'dm,t,h'];
  const ours = await outputOf('iostat', '-a', archive, ...options);
  expect(ours).toMatch(/ steady +0\.00 +0\.00 +[1-9]/);
  expect(ours).toBe(stock('-a', archive, 'iostat', ...options));
});

test("replays a recording with the stock tapestat's text, but for the two columns that it gets wrong", async () => {
  const options = ['-x', 't,h'];
  const sound = (text: string) => text.replace(/( +\S+){2}$/gm, '');
  const ours = await outputOf('tapestat', '-a', archive, ...options);
  expect(ours).toMatch(/ st0 +0\.00 +[1-9]/);
  expect(sound(ours)).toBe(sound(stock('-a', archive, 'tapestat', ...options)));
});
