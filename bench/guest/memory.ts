import { SIX_BINS, STOCK_FETCH, type BenchGuest } from './bench-guest.js';
import { table } from '../table.js';

const STEADY_DEVICES = 50;
const STEP = 2000;
const IDLE_SECONDS = 30;

export async function benchMemory(bench: BenchGuest): Promise<void> {
  await bench.addDevices('steady', 0, STEADY_DEVICES);
  await bench.sh(`dmstats create --alldevices ${SIX_BINS} >/dev/null`);
  const row = table('Memory while devices come and go', 'Fetches', 'Devices made and removed', 'Resident, MB');
  let made = 0;
  for (let fetches = STEP; fetches <= 10_000; fetches += STEP) {
    const count = await bench.sh(`
      meter 0 ${STEP} ${STOCK_FETCH} >/dev/null &
      for ((index = ${made}; ; index++)); do
        kill -0 $! 2>/dev/null || break
        dmsetup create brief$index --table '0 8 zero'
        dmstats create ${SIX_BINS} brief$index >/dev/null
        dd if=/dev/mapper/brief$index of=/dev/null bs=4k iflag=direct status=none
        dmsetup remove brief$index
      done
      wait $!; echo $index
    `);
    made = Number(count);
    row(fetches, made, await bench.residentMegabytes());
  }

  // V8 tidies its heap for a while after the last work.
  const ticks = `awk '{ print $14 + $15 }' /proc/$agent/stat`;
  const [before, after] = (await bench.sh(`sleep 45; ${ticks}; sleep ${IDLE_SECONDS}; ${ticks}`))
    .split('\n')
    .map(Number);
  table('An idle agent', 'Seconds', 'CPU time, ms')(IDLE_SECONDS, (after! - before!) * 10);
}
