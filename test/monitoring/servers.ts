import { spawn, type ChildProcess } from 'node:child_process';
import { once } from 'node:events';
import { cpSync, readFileSync, writeFileSync } from 'node:fs';
import { userInfo } from 'node:os';
import { join } from 'node:path';
import { parse, stringify } from 'yaml';
import { packagedProgram } from '../../scripts/guest/packages.js';
import { setting } from '../../src/pmda/index.js';
import { freePort, runProgram, type PrivatePmcd } from '../private-pmcd.js';

const children: ChildProcess[] = [];

export async function stopServers() {
  const running = children.splice(0).filter((child) => child.exitCode === null && child.signalCode === null);
  await Promise.all(running.map((child) => (child.kill('SIGKILL'), once(child, 'exit'))));
}

/** Returns its address. What it calls localhost is `pmcd`, running or not. */
export async function startPmproxy(pmcd: PrivatePmcd) {
  const port = await freePort();
  const at = (name: string) => join(pmcd.folder, `pmproxy.${name}`);
  const off = ['redis', 'keys', 'discover', 'pmsearch', 'pmseries'].map((part) => `[${part}]\nenabled = false\n`);
  writeFileSync(at('conf'), off.join(''));
  const options = ['-f', '-t', '-A', '-U', userInfo().username, '-i', '127.0.0.1', '-p', String(port)];
  const files = ['-c', at('conf'), '-s', at('socket'), '-l', at('log')];
  const env = { ...pmcd.env, PMCD_PORT: String(pmcd.port), PMCD_SOCKET: join(pmcd.folder, 'socket') };
  children.push(spawn(join(setting('PCP_BINADM_DIR'), 'pmproxy'), [...options, ...files], { env, stdio: 'ignore' }));
  return `127.0.0.1:${port}`;
}

/** The shipped configuration and rules, for these targets and at a quicker pace. Returns a caller of its API. */
export async function startPrometheus(folder: string, targets: string[], seconds: number) {
  const config = parse(readFileSync('config/prometheus.yml', 'utf8'));
  const pace = `${seconds}s`;
  config.global = { evaluation_interval: pace };
  Object.assign(config.scrape_configs[0], {
    scrape_interval: pace,
    scrape_timeout: pace,
    static_configs: [{ targets }],
  });
  writeFileSync(join(folder, 'prometheus.yml'), stringify(config));
  cpSync('config/prometheus', join(folder, 'prometheus'), { recursive: true });

  const address = `127.0.0.1:${await freePort()}`;
  const { path, env } = packagedProgram('prometheus', '/usr/bin/prometheus');
  const options = ['--config.file=prometheus.yml', '--storage.tsdb.path=tsdb', `--web.listen-address=${address}`];
  children.push(spawn(path, options, { env, cwd: folder, stdio: 'ignore' }));
  return async (endpoint: string, parameters?: Record<string, string>) => {
    const url = `http://${address}/api/v1/${endpoint}`;
    const form = new URLSearchParams(parameters);
    const reply = await (endpoint.startsWith('query')
      ? fetch(url, { method: 'POST', body: form })
      : fetch(`${url}?${form}`));
    const { data, error } = await reply.json();
    if (error) throw new Error(error);
    return data;
  };
}

export function promtool(...args: string[]) {
  const { path, env } = packagedProgram('prometheus', '/usr/bin/promtool');
  return runProgram(path, args, env);
}
