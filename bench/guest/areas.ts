import { emptyFetch, SIX_BINS, STOCK_FETCH, type BenchGuest } from './bench-guest.js';
import { table } from '../table.js';

export async function benchAreas(bench: BenchGuest): Promise<void> {
  const row = table(
    'One device with many areas',
    'Areas',
    'Stock metrics, ms',
    'dmstats.area.read, ms',
    'Empty agent, ms',
    'dmstats.area.read, µs for each area',
  );
  for (const areas of [1000, 10_000, 100_000]) {
    await bench.addDevices('areas', areas, areas + 1, `0 ${areas * 8} zero`);
    await bench.sh(`dmstats create --areas ${areas} ${SIX_BINS} areas${areas} >/dev/null`);
    const [, totals, each, empty] = await bench.time(
      8,
      9,
      ['io', 1],
      [STOCK_FETCH, 25],
      ['fetch:dmstats.area.read', areas],
      [emptyFetch([1, areas]), areas],
    );
    row(areas, totals, each, empty, (each * 1000) / areas);
    await bench.sh('dmsetup remove_all');
  }
}
