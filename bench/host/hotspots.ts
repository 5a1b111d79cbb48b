import { join } from 'node:path';
import { writeHotAreas } from '../../scripts/archives/hot-areas.js';
import { buildPeer } from './archives.js';
import { CLI, medianCosts } from './measure.js';
import { table } from '../table.js';

const AREAS = 50_000;
const MINUTES = 60;
const FORMATS = ['text', 'html', 'json'];

export function benchHotspots(folder: string): void {
  const archive = writeHotAreas(join(folder, 'areas'), AREAS, MINUTES);
  const reports = FORMATS.map((format) => [process.execPath, CLI, 'hotspots', '--format', format, '-a', archive]);
  const costs = medianCosts(3, [[buildPeer(folder), archive], ...reports]);
  const row = table(
    `Hot spots in ${MINUTES} minutes of ${AREAS} areas at 60 s`,
    ...['Command', 'CPU, ms', "Against libpcp's pass", 'Peak resident, MB'],
  );
  costs.forEach(({ cpuMilliseconds, peakMegabytes }, index) => {
    const name = index === 0 ? "libpcp's pass" : `\`--format ${FORMATS[index - 1]}\``;
    row(name, cpuMilliseconds, cpuMilliseconds / costs[0]!.cpuMilliseconds, peakMegabytes);
  });
}
