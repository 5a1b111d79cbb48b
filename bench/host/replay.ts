import { spawnSync } from 'node:child_process';
import { join } from 'node:path';
import { diskArchive } from '../../scripts/archives/disks.js';
import { writeArchive } from '../../scripts/archives/write.js';
import { adminBinPath } from '../../src/pcp/paths.js';
import { CLI, medianTimes } from './measure.js';
import { table } from '../table.js';

const SECONDS = 3 * 3600;

function threeHours(folder: string, disks: number): string {
  const names = Array.from({ length: disks }, (_, disk) => `sd${String.fromCharCode(97 + disk)}`);
  const samples = Array.from({ length: SECONDS + 1 }, (_, second) => {
    const requests = (rate: number): number => Math.floor(rate * (second + Math.sin(second) / 2));
    const counts = names.map((name, disk) => [name, { reads: requests(90 + disk), writes: requests(40) }] as const);
    return { time: 1.7e9 + second, disks: Object.fromEntries(counts) };
  });
  return writeArchive(join(folder, `disks${disks}`), diskArchive(samples));
}

function peakMegabytes(args: string[]): number {
  const report = 'data:text/javascript,process.on("exit",()=>console.error(process.resourceUsage().maxRSS))';
  const { stderr } = spawnSync(process.execPath, ['--import', report, CLI, ...args], {
    stdio: ['ignore', 'ignore', 'pipe'],
  });
  return (Number(String(stderr)) * 1024) / 1e6;
}

export function benchReplay(folder: string): void {
  const row = table('iostat on three hours at 1 s', 'Disks', 'Stock, ms', 'Ours, ms', 'Stock / ours');
  let archive = '';
  for (const disks of [1, 2, 4]) {
    archive = threeHours(folder, disks);
    const [stock, ours] = medianTimes(5, [
      [adminBinPath('pcp-iostat'), '-a', archive],
      [process.execPath, CLI, 'iostat', '-a', archive],
    ]);
    row(disks, stock!, ours!, stock! / ours!);
  }
  const memory = table('Memory of iostat', 'Samples', 'Peak resident, MB');
  for (const step of [1, 0.1, 0.01])
    memory(SECONDS / step, peakMegabytes(['iostat', '-a', archive, '-t', String(step)]));
}
