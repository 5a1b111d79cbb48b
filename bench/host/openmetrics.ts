import { execFile, execFileSync } from 'node:child_process';
import type { RequestListener } from 'node:http';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { promisify } from 'node:util';
import { median, table } from '../table.js';

interface PrivatePmcd {
  readonly host: string;
  client(program: string, ...args: string[]): Promise<{ status: number; stdout: string }>;
  log(name: string): string;
}

interface Fixture {
  configure(name: string, content: string): void;
  serve(handler: RequestListener): Promise<string>;
  ours(options: { entry: string }): Promise<PrivatePmcd>;
  stock(): Promise<PrivatePmcd>;
  remove(): Promise<void>;
}

// Loaded by its path, which keeps the tests' files out of the strict type check.
const FIXTURE = join(import.meta.dirname, '../../test/agents/openmetrics/fixture.ts');
const AGENT = join(import.meta.dirname, '../../dist/agents/openmetrics/main.js');
const [WARM_UP, ROUNDS] = [10, 11];
/** Texts that the server takes turns with, made beforehand so that neither agent waits for it. */
const VERSIONS = 3;
/** Beyond this, pmcd gives up on the stock agent. */
const MOST_FOR_STOCK = 10_000;
const SIZES = [
  [10, 1000],
  [100, 100],
  [1000, 10],
  [100, 300],
  [100, 1000],
  [1000, 100],
] as const;

interface Exposition {
  readonly bytes: Buffer;
  readonly sum: number;
}

function exposition(metrics: number, each: number, version: number): Exposition {
  const lines: string[] = [];
  let sum = 0;
  for (let metric = 0; metric < metrics; metric++) {
    const name = `app_requests_${metric}_total`;
    lines.push(`# HELP ${name} Requests of kind ${metric}.`, `# TYPE ${name} counter`);
    for (let series = 0; series < each; series++) {
      // Quarters add up exactly, in any order.
      const value = (metric * each + series + 1) * (version + 1) * 1000.25;
      lines.push(`${name}{code="${200 + (series % 5)}",method="GET",path="/api/v1/item/${series}"} ${value}`);
      sum += value;
    }
  }
  return { bytes: Buffer.from(`${lines.join('\n')}\n`), sum };
}

async function awaitNames(pmcd: PrivatePmcd): Promise<void> {
  for (let tries = 0; (await pmcd.client('pminfo', 'openmetrics.app')).status !== 0; tries++) {
    if (tries === 100) throw new Error(`no metrics: ${pmcd.log('openmetrics')}`);
    await sleep(200);
  }
}

async function residentMegabytes(pmcd: PrivatePmcd): Promise<number> {
  const parent = /value (\d+)/.exec((await pmcd.client('pminfo', '-f', 'pmcd.pid')).stdout)![1]!;
  return (Number(execFileSync('ps', ['-o', 'rss=', '--ppid', parent], { encoding: 'utf8' })) * 1024) / 1e6;
}

/** The median time of a fetch from our agent and from the stock one, and our agent's memory. */
async function measure(fixture: Fixture, fetcher: string, metrics: number, each: number): Promise<[number[], number]> {
  const texts = Array.from({ length: VERSIONS }, (_, version) => exposition(metrics, each, version));
  const served: number[] = [];
  const host = await fixture.serve((_, response) => {
    const { bytes, sum } = texts[served.length % VERSIONS]!;
    served.push(sum);
    response.setHeader('Content-Type', 'text/plain; version=0.0.4; charset=utf-8').end(bytes);
  });
  fixture.configure('app.url', `http://${host}/metrics\n`);
  const pmcds = [await fixture.ours({ entry: AGENT })];
  await awaitNames(pmcds[0]!);
  if (metrics * each <= MOST_FOR_STOCK) pmcds.push(await fixture.stock());

  const hosts = pmcds.map((pmcd) => pmcd.host);
  const { stdout } = await promisify(execFile)(fetcher, [String(WARM_UP + ROUNDS), 'openmetrics.app', ...hosts]);
  const fetches = stdout.trim().split('\n');
  const times = pmcds.map((): number[] => []);
  fetches.forEach((line, index) => {
    const [agent, time, count, sum] = line.split(' ').map(Number);
    if (count !== metrics * each || sum !== served.at(index - fetches.length)) {
      throw new Error(`fetch ${index} did not give the values that were served for it: ${line}`);
    }
    times[agent!]!.push(time!);
  });
  return [times.map((all) => median(all.slice(WARM_UP))), await residentMegabytes(pmcds[0]!)];
}

export async function benchOpenMetrics(folder: string): Promise<void> {
  const { Fixture } = (await import(FIXTURE)) as { Fixture: new (folder: string) => Fixture };
  const fetcher = join(folder, 'fetcher');
  execFileSync('g++', ['-O2', '-std=c++17', '-o', fetcher, join(import.meta.dirname, '../peers/fetcher.cc'), '-lpcp']);
  const columns = ['Series', 'Metrics', 'Stock, ms', 'Ours, ms', 'Stock / ours', 'Ours, µs a series', 'Resident, MB'];
  const row = table('One fetch of an OpenMetrics source over HTTP', ...columns);
  for (const [metrics, each] of SIZES) {
    const fixture = new Fixture(join(folder, `openmetrics-${metrics}-${each}`));
    try {
      const [[ours = NaN, stock], memory] = await measure(fixture, fetcher, metrics, each);
      const series = metrics * each;
      row(series, metrics, stock ?? '', ours, stock ? stock / ours : '', (ours * 1000) / series, memory);
    } finally {
      await fixture.remove();
    }
  }
}
