import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Guest } from '../scripts/guest/guest.js';
import { startPmcd } from '../scripts/guest/pmcd.js';
import { benchArchives } from './host/archives.js';
import { benchAreas } from './guest/areas.js';
import { benchDevices } from './guest/devices.js';
import { benchFarm } from './host/farm.js';
import { benchForecast } from './forecast/compare.js';
import { benchHotspots } from './host/hotspots.js';
import { benchJson } from './host/json.js';
import { benchLvm } from './guest/lvm.js';
import { benchMemory } from './guest/memory.js';
import { benchOpenMetrics } from './host/openmetrics.js';
import { benchReplay } from './host/replay.js';
import { BenchGuest } from './guest/bench-guest.js';
import { benchSizing } from './guest/sizing.js';
import { benchStack } from './host/stack.js';
import { benchThin } from './guest/thin.js';

const inGuest = new Map<string, (benchGuest: BenchGuest, guest: Guest) => Promise<void>>([
  ['devices', (benchGuest) => benchDevices(benchGuest)],
  ['thousands', (benchGuest) => benchDevices(benchGuest, [5000])],
  ['areas', benchAreas],
  ['thin', benchThin],
  ['lvm', benchLvm],
  ['memory', benchMemory],
  ['sizing', benchSizing],
]);
const onHost = new Map<string, (folder: string) => void | Promise<void>>([
  ['replay', benchReplay],
  ['archives', benchArchives],
  ['hotspots', benchHotspots],
  ['stack', benchStack],
  ['openmetrics', benchOpenMetrics],
  ['json', benchJson],
  ['farm', benchFarm],
  ['forecast', benchForecast],
]);

const known = [...inGuest.keys(), ...onHost.keys()];
const chosen = process.argv.length > 2 ? process.argv.slice(2) : known;
if (chosen.some((name) => !known.includes(name))) {
  console.error(`usage: npm run bench -- [${known.join('|')}]...`);
  process.exit(2);
}

async function benchIn(guest: Guest): Promise<void> {
  const benchGuest = await BenchGuest.setUp(guest);
  try {
    for (const [name, bench] of inGuest) {
      if (!chosen.includes(name)) continue;
      await benchGuest.reset();
      await bench(benchGuest, guest);
    }
  } finally {
    await benchGuest.tearDown();
  }
}

if (chosen.some((name) => inGuest.has(name))) {
  const running = process.env.GUEST_FOLDER;
  if (!running) console.error('bench: booting a guest and installing the agent');
  const guest = running ? Guest.attach(running) : await Guest.boot();
  try {
    if (!running) {
      await startPmcd(guest);
      await guest.sh('./Install', { timeoutSeconds: 600 });
    }
    await benchIn(guest);
  } finally {
    if (!running) await guest.stop();
  }
}
const folder = mkdtempSync(join(tmpdir(), 'pcp-dmstats-bench-'));
try {
  for (const name of chosen) await onHost.get(name)?.(folder);
} finally {
  rmSync(folder, { recursive: true });
}
