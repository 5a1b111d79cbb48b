import { execFileSync } from 'node:child_process';
import * as fs from 'node:fs';
import { join } from 'node:path';
import { diskArchive } from '../../../scripts/archives/disks.js';
import { writeArchive, type Archive } from '../../../scripts/archives/write.js';
import { Options } from '../../../src/reports/options/options.js';
import { Source } from '../../../src/reports/source/source.js';
import { scratchFolder } from '../../cli.js';

export const START = Date.UTC(2026, 8, 1) / 1000;
export const scratch = scratchFolder();
export const range = (first: number, last: number) =>
  Array.from({ length: last - first + 1 }, (_, index) => first + index);
let folders = 0;

export function newFolder() {
  const folder = join(scratch, String(folders++));
  fs.mkdirSync(folder);
  return folder;
}

type Values = Record<string, Record<string, number>>;

/** A record each minute. By default, a counter of the minutes. */
export function minutes(
  path: string,
  first: number,
  last: number,
  rest: Partial<Archive> = {},
  at?: (minute: number) => Values,
) {
  const samples = range(first, last).map((minute) => ({
    time: START + minute * 60,
    values: at?.(minute) ?? { 'a.count': { x: minute } },
  }));
  const names = new Set(samples.flatMap(({ values }) => Object.keys(values)));
  const metrics = Object.fromEntries([...names].map((name) => [name, { indom: 1 }]));
  return writeArchive(path, { metrics, samples, ...rest });
}

/** The values of x, with "gap" for each run of samples without any. */
export async function read(list: string, metrics = ['a.count'], instance = 'x') {
  const source = new Source(new Options(new Map()), list);
  const seen: (number | string)[] = [];
  for await (const samples of source.samples(metrics, { step: 0 })) {
    for (const sample of samples) {
      const values = metrics.map((_, metric) => sample.value(metric, sample.layout.indexOf(metric, instance)));
      if (!values.every(Number.isNaN)) seen.push(values.length > 1 ? values.join() : values[0]!);
      else if (seen.at(-1) !== 'gap') seen.push('gap');
    }
  }
  const recorded = [...source.records(metrics).records].flatMap(({ sets }) => sets[0]?.values ?? []);
  source.close();
  return { seen, recorded, problems: source.problems, host: source.hostname };
}

export const pack = (program: string, path: string) =>
  execFileSync(program, program === 'zstd' ? ['-q', '--rm', path] : [path]);

export const disks = (path: string) =>
  writeArchive(
    path,
    diskArchive(range(0, 3).map((second) => ({ time: START + second, disks: { sda: { reads: second, writes: 0 } } }))),
  );
