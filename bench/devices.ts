import { emptyFetch, SIX_BINS, STOCK_FETCH, type Rig } from './rig.js';
import { median, table } from './table.js';

async function reportMs(rig: Rig, runs: number): Promise<number> {
  const seconds = await rig.sh(`
    TIMEFORMAT=%R; for ((run = 0; run < ${runs}; run++)); do { time dmstats report --histogram >/dev/null; } 2>&1; done
  `);
  return median(seconds.trim().split('\n').map(Number)) * 1000;
}

export async function benchDevices(rig: Rig, sizes: readonly number[] = [10, 100, 1000, 5000]): Promise<void> {
  const row = table(
    'A fetch of the 15 stock metrics',
    ...[
      'Devices',
      'Bare ioctls, ms',
      'Empty agent, ms',
      'Agent, ms',
      'Agent / limit',
      'dmstats report, ms',
      'Resident, MB',
    ],
  );
  let made = 0;
  for (const devices of sizes) {
    await rig.addDevices('bench', made, devices);
    await rig.sh(`dmstats create ${SIX_BINS} $(seq -f bench%g ${made} ${devices - 1}) >/dev/null`);
    made = devices;
    const rounds = devices <= 100 ? 201 : devices <= 1000 ? 61 : 15;
    const [, bare, empty, agent] = await rig.time(
      rounds,
      rounds,
      ['io', devices],
      ['stats', devices],
      [emptyFetch([13, devices], [2, devices * 6]), devices * 25],
      [STOCK_FETCH, devices * 25],
    );
    const resident = await rig.residentMegabytes();
    row(devices, bare, empty, agent, agent / (bare + empty), await reportMs(rig, devices > 1000 ? 1 : 5), resident);
  }
}
