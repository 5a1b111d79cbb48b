import { spawn, type ChildProcess } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect } from 'vitest';
import { setting } from '../../src/pmda/index.js';
import { runProgram, type PrivatePmcd } from '../private-pmcd.js';

const PATH = `${process.env.PATH}:${setting('PCP_BINADM_DIR')}`;

/** A real pmlogger that records `metrics` of a private pmcd. */
export class Recording {
  readonly archive: string;
  private readonly child: ChildProcess;

  constructor(
    private readonly pmcd: PrivatePmcd,
    name: string,
    ...metrics: string[]
  ) {
    this.archive = join(pmcd.folder, name);
    writeFileSync(`${this.archive}.config`, `log mandatory on 200 msec { ${metrics.join(' ')} }\n`);
    const files = ['-c', `${this.archive}.config`, '-l', `${this.archive}.log`, this.archive];
    const env = { ...pmcd.env, PATH, PMLOGGER_LOCAL: '1' };
    this.child = spawn('pmlogger', ['-h', pmcd.host, '-L', '-T', '3min', ...files], { env, stdio: 'ignore' });
  }

  private run(program: string, ...args: string[]) {
    return runProgram(program, args, { ...this.pmcd.env, PATH });
  }

  log() {
    return existsSync(`${this.archive}.log`) ? readFileSync(`${this.archive}.log`, 'utf8') : '';
  }

  /** Each value that is recorded of a metric, once, as "VALUE" or "INSTANCE=VALUE". */
  async values(metric: string) {
    const { stdout } = await this.run('pmdumplog', this.archive, metric);
    const found = stdout.matchAll(/(?:inst \[\d+ or "?(.*?)"?\])? value (.*)/g);
    return [...new Set(Array.from(found, ([, instance, value]) => (instance ? `${instance}=${value}` : value)))];
  }

  /** Waits until the value is recorded. If pmlogger has ended, the failure shows its log. */
  async waitForValue(metric: string, value: string) {
    const look = () => (this.child.exitCode === null ? this.values(metric) : this.log());
    await expect.poll(look, { timeout: 20_000, interval: 200 }).toEqual(expect.arrayContaining([value]));
  }

  async stop() {
    if (this.child.exitCode !== null || this.child.signalCode !== null) return;
    this.child.kill();
    await once(this.child, 'exit');
  }

  /** What PCP's tools find wrong with this archive followed by a later one. */
  async mergeErrors(later: Recording) {
    const merged = `${this.archive}-merged`;
    const results = [
      await this.run('pmlogextract', this.archive, later.archive, merged),
      await this.run('pmlogcheck', merged),
    ];
    return results.map(({ status, stdout, stderr }) => stdout + stderr + (status || '')).join('');
  }
}

/** Ends an agent, and has pmcd start it again while its clients stay connected. */
export async function restartAgent(pmcd: PrivatePmcd, pid: () => Promise<string | undefined>, meanwhile = () => {}) {
  const [old, parent] = [await pid(), (await pmcd.fetch('pmcd.pid'))['pmcd.pid'].values['']];
  process.kill(Number(old), 'SIGKILL');
  meanwhile();
  // pmcd restarts an agent by itself once a minute. A signal that comes while it waits for the new one would drop that.
  await pid().catch(() => undefined);
  const isStarted = async () =>
    (await runProgram('pgrep', ['-P', parent])).stdout.split('\n').some((child) => child && child !== old);
  await sleep(500);
  if (!(await isStarted())) process.kill(Number(parent), 'SIGHUP');
  await expect
    .poll(() => pid().catch(() => undefined), { timeout: 20_000 })
    .toSatisfy((now) => now !== undefined && now !== old);
}
