import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Guest } from '../scripts/guest/guest.js';
import { startPmcd } from '../scripts/guest/pmcd.js';
import { benchAreas } from './areas.js';
import { benchDevices } from './devices.js';
import { benchFarm } from './farm.js';
import { benchMemory } from './memory.js';
import { benchOpenMetrics } from './openmetrics.js';
import { benchReplay } from './replay.js';
import { Rig } from './rig.js';
import { benchSizing } from './sizing.js';
import { benchThin } from './thin.js';

const inGuest = new Map<string, (rig: Rig) => Promise<void>>([
  ['devices', benchDevices],
  ['areas', benchAreas],
  ['thin', benchThin],
  ['memory', benchMemory],
  ['sizing', benchSizing],
]);
const onHost = new Map<string, (folder: string) => void | Promise<void>>([
  ['replay', benchReplay],
  ['openmetrics', benchOpenMetrics],
  ['farm', benchFarm],
]);

const known = [...inGuest.keys(), ...onHost.keys()];
const chosen = process.argv.length > 2 ? process.argv.slice(2) : known;
if (chosen.some((name) => !known.includes(name))) {
  console.error(`usage: npm run bench -- [${known.join('|')}]...`);
  process.exit(2);
}

if (chosen.some((name) => inGuest.has(name))) {
  console.error('bench: booting a guest and installing the agent');
  const guest = await Guest.boot();
  try {
    await startPmcd(guest);
    await guest.sh('./Install', { timeoutSeconds: 600 });
    const rig = await Rig.setUp(guest);
    for (const [name, bench] of inGuest) {
      if (!chosen.includes(name)) continue;
      await rig.reset();
      await bench(rig);
    }
  } finally {
    await guest.stop();
  }
}
const folder = mkdtempSync(join(tmpdir(), 'pcp-dmstats-bench-'));
try {
  for (const name of chosen) await onHost.get(name)?.(folder);
} finally {
  rmSync(folder, { recursive: true });
}
