import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { writeBusyHost } from '../../scripts/archives/busy-host.js';
import { CLI, medianCosts } from './measure.js';
import { table } from '../table.js';

const DEVICES = 200;
const [DAYS, LONGER_DAYS] = [3, 9];
const REPORTS = ['capacity', 'latency -t 1hour', 'iostat -x dm -u', 'capacity --format html'];

export function buildPeer(folder: string): string {
  const [source, program] = [join(import.meta.dirname, '../peers/archive_pass.cc'), join(folder, 'archive_pass')];
  execFileSync('g++', ['-std=c++17', '-O2', '-Wall', '-Wextra', source, '-o', program, '-lpcp']);
  return program;
}

export function benchArchives(folder: string): void {
  const reportsOn = (archive: string): string[][] =>
    REPORTS.map((report) => [process.execPath, CLI, ...report.split(' '), '-a', archive]);
  const archive = writeBusyHost(join(folder, 'busy'), DEVICES, DAYS);
  const [pass, ...costs] = medianCosts(5, [[buildPeer(folder), archive], ...reportsOn(archive)]);
  const longer = medianCosts(1, reportsOn(writeBusyHost(archive, DEVICES, LONGER_DAYS)));

  const row = table(
    `Reports on ${DAYS} days of ${DEVICES} devices at 60 s`,
    ...['Command', 'CPU, ms', "Against libpcp's pass", 'Peak resident, MB', `On ${LONGER_DAYS} days, MB`],
  );
  row("libpcp's pass", pass!.cpuMilliseconds, 1, pass!.peakMegabytes, '');
  costs.forEach(({ cpuMilliseconds, peakMegabytes }, index) => {
    const ratio = cpuMilliseconds / pass!.cpuMilliseconds;
    row(`\`${REPORTS[index]}\``, cpuMilliseconds, ratio, peakMegabytes, longer[index]!.peakMegabytes);
  });
}
