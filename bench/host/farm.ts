import { cpSync, mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { storageArchive } from '../../scripts/archives/storage.js';
import { writeArchive } from '../../scripts/archives/write.js';
import { CLI, medianTimes } from './measure.js';
import { table } from '../table.js';

const SIZES = [10, 100];

export function benchFarm(folder: string): void {
  const hostFolder = (size: number, index: number): string => join(folder, `farm${size}`, `host${index}`);
  for (let index = 0; index < 100; index++) {
    mkdirSync(hostFolder(100, index), { recursive: true });
    const archive = storageArchive({
      host: `host${index}`,
      days: 30,
      pools: ['fast', 'bulk'],
      gibPerDay: 1 + index / 10,
    });
    writeArchive(join(hostFolder(100, index), '20260901'), archive);
    if (index < 10) cpSync(hostFolder(100, index), hostFolder(10, index), { recursive: true });
  }
  const times = medianTimes(
    5,
    SIZES.map((size) => [process.execPath, CLI, 'capacity', '-a', join(folder, `farm${size}`)]),
  );
  const row = table('capacity on 30 days of hourly samples', 'Hosts', 'Time, ms', 'Against 10 hosts');
  SIZES.forEach((size, index) => row(size, times[index]!, times[index]! / times[0]!));
}
