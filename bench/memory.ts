import { SIX_BINS, STOCK_FETCH, type Rig } from './rig.js';
import { table } from './table.js';

const STEADY_DEVICES = 50;
const STEP = 2000;
const IDLE_SECONDS = 30;

export async function benchMemory(rig: Rig): Promise<void> {
  await rig.addDevices('steady', 0, STEADY_DEVICES);
  await rig.sh(`dmstats create --alldevices ${SIX_BINS} >/dev/null`);
  const row = table('Memory while devices come and go', 'Fetches', 'Devices made and removed', 'Resident, MB');
  let made = 0;
  for (let fetches = STEP; fetches <= 10_000; fetches += STEP) {
    const count = await rig.sh(`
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
    row(fetches, made, await rig.residentMegabytes());
  }

  // V8 tidies its heap for a while after the last work.
  const ticks = `awk '{ print $14 + $15 }' /proc/$agent/stat`;
  const [before, after] = (await rig.sh(`sleep 45; ${ticks}; sleep ${IDLE_SECONDS}; ${ticks}`)).split('\n').map(Number);
  table('An idle agent', 'Seconds', 'CPU time, ms')(IDLE_SECONDS, (after! - before!) * 10);
}
