import { emptyFetch, SIX_BINS, STOCK_FETCH, type BenchGuest, type Subject } from './bench-guest.js';
import { median, table } from '../table.js';

async function reportMs(bench: BenchGuest, runs: number): Promise<number> {
  const seconds = await bench.sh(`
    TIMEFORMAT=%R; for ((run = 0; run < ${runs}; run++)); do { time dmstats report --histogram >/dev/null; } 2>&1; done
  `);
  return median(seconds.trim().split('\n').map(Number)) * 1000;
}

const COUNTERS = 13;

/** Agent / limit with one request-based map more, which keeps every fetch on the event loop. */
async function ratioBesideMultipath(
  bench: BenchGuest,
  devices: number,
  rounds: number,
  empty: Subject,
): Promise<number> {
  await bench.sh(`
    modprobe -a dm-multipath dm-round-robin; truncate -s 8M /run/path; loop=$(losetup -f --show /run/path); rm /run/path
    dmsetup create san --table "0 16384 multipath 0 0 1 1 round-robin 0 1 1 $loop 1"; dmstats create san >/dev/null`);
  const [, bareMs, emptyMs, agentMs] = await bench.time(
    rounds,
    rounds,
    ['io', devices + 1],
    ['stats', devices + 1],
    empty,
    [STOCK_FETCH, empty[1] + COUNTERS],
  );
  await bench.sh('dmsetup remove san; losetup -D');
  return agentMs / (bareMs + emptyMs);
}

export async function benchDevices(bench: BenchGuest, sizes: readonly number[] = [10, 100, 1000]): Promise<void> {
  const row = table(
    'A fetch of the 15 stock metrics',
    ...[
      'Devices',
      'Bare ioctls, ms',
      'Empty agent, ms',
      'Agent, ms',
      'Agent / limit',
      'First 20 / limit',
      'Beside multipath / limit',
      'dmstats report, ms',
      'Resident, MB',
      'At rest, MB',
      'Bare node, MB',
      'With a module, MB',
    ],
  );
  const bareNode = await bench.bareNodeMegabytes();
  let made = 0;
  for (const devices of sizes) {
    await bench.addDevices('bench', made, devices);
    await bench.sh(`dmstats create ${SIX_BINS} $(seq -f bench%g ${made} ${devices - 1}) >/dev/null`);
    made = devices;
    const rounds = devices <= 100 ? 201 : devices <= 1000 ? 61 : 15;
    const io: Subject = ['io', devices];
    const subjects: [Subject, Subject, Subject] = [
      ['stats', devices],
      [emptyFetch([COUNTERS, devices], [2, devices * 6]), devices * 25],
      [STOCK_FETCH, devices * 25],
    ];
    const first = await bench.firstFetchesRatio(...subjects, io);
    const [, bare, empty, agent] = await bench.time(rounds, rounds, io, ...subjects);
    const resident = await bench.residentMegabytes();
    const resting = await bench.restingMegabytes();
    const report = await reportMs(bench, devices > 1000 ? 1 : 5);
    const beside = await ratioBesideMultipath(bench, devices, rounds, subjects[1]);
    row(devices, bare, empty, agent, agent / (bare + empty), first, beside, report, resident, resting, ...bareNode);
  }
}
