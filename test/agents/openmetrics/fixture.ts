import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import {
  chmodSync,
  mkdirSync,
  mkdtempSync,
  readFileSync,
  renameSync,
  rmSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { createServer, type RequestListener, type Server } from 'node:http';
import type { AddressInfo } from 'node:net';
import { tmpdir, userInfo } from 'node:os';
import { dirname, join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { agentWith } from '../../../src/agents/openmetrics/agent.js';
import { parseOptions } from '../../../src/agents/openmetrics/config/options.js';
import { setting } from '../../../src/pmda/index.js';
import { hosted, PrivatePmcd } from '../../private-pmcd.js';

export const STOCK = join(setting('PCP_PMDAS_DIR'), 'openmetrics/pmdaopenmetrics.python');
export const AGAIN = 'Try again. Information not currently available';
const MAIN = join(import.meta.dirname, '../../../src/agents/openmetrics/main.ts');
const NO_PROXIES = { http_proxy: '', https_proxy: '', all_proxy: '', no_proxy: '' };

/** A config.d in a scratch folder, and private pmcds whose agents read no other. */
export class Fixture {
  readonly configD: string;
  private readonly pmcds: PrivatePmcd[] = [];
  private readonly servers: Server[] = [];

  constructor(readonly folder = mkdtempSync(join(tmpdir(), 'openmetrics-'))) {
    this.configD = join(folder, 'openmetrics/config.d');
    mkdirSync(folder, { recursive: true });
    symlinkSync(join(setting('PCP_PMDAS_DIR'), 'pmcd'), join(folder, 'pmcd'));
  }

  /** Writes a file of config.d in one step. */
  configure(name: string, content: string | Buffer, mode = 0o644): void {
    const path = join(this.configD, name);
    mkdirSync(dirname(path), { recursive: true });
    writeFileSync(join(this.folder, 'new'), content);
    chmodSync(join(this.folder, 'new'), mode);
    renameSync(join(this.folder, 'new'), path);
  }

  /** Writes the text of a source, and returns its URL. */
  expose(name: string, content: string | Buffer): string {
    writeFileSync(join(this.folder, `${name}.txt`), content);
    return `file://${this.folder}/${name}.txt`;
  }

  /** A source that is a file. */
  source(name: string, content: string | Buffer, ...lines: string[]): void {
    this.configure(`${name}.url`, [this.expose(name, content), ...lines, ''].join('\n'));
  }

  /** Serves on loopback, and returns the host and port. */
  async serve(handler: RequestListener | Server, port = 0): Promise<string> {
    const server = typeof handler === 'function' ? createServer(handler) : handler;
    this.servers.push(server);
    await once(server.listen(port, '127.0.0.1'), 'listening');
    return `127.0.0.1:${(server.address() as AddressInfo).port}`;
  }

  /** A key, and a certificate for 127.0.0.1 that is also in NAME.pem. */
  certificate(name: string) {
    const [key, cert] = [join(this.folder, `${name}.key`), join(this.folder, `${name}.pem`)];
    const request = `req -x509 -newkey ec -pkeyopt ec_paramgen_curve:prime256v1 -nodes -days 2 -subj /CN=${name}`;
    const rest = ['-addext', 'subjectAltName=IP:127.0.0.1', '-keyout', key, '-out', cert];
    execFileSync('openssl', [...request.split(' '), ...rest], { stdio: 'pipe' });
    return { key: readFileSync(key), cert: readFileSync(cert) };
  }

  async ours({ entry = MAIN, flags = [] as string[], args = [] as string[], env = {} } = {}): Promise<PrivatePmcd> {
    const ours = hosted(agentWith(parseOptions(args)), entry);
    ours.command.push(...args);
    ours.command.splice(ours.command.indexOf(process.execPath) + 1, 0, ...flags);
    const pmcd = new PrivatePmcd([ours], {
      ...NO_PROXIES,
      NETRC: join(this.folder, 'netrc'),
      PCP_PMDAS_DIR: this.folder,
      ...env,
    });
    this.pmcds.push(pmcd);
    await pmcd.start();
    while (!(await pmcd.client('pminfo', '-f', `${ours.domain}.0.4`)).stdout.includes('value')) await sleep(50);
    return pmcd;
  }

  async stock(): Promise<PrivatePmcd> {
    const command = ['notready', '/usr/bin/python3', STOCK, '-c', this.configD, '-u', userInfo().username];
    const stock = { name: 'openmetrics', domain: 144, command, roots: new Map([['openmetrics', '']]) };
    const pmcd = new PrivatePmcd([stock], { PATH: `/usr/bin:${process.env.PATH}`, no_proxy: '*' });
    this.pmcds.push(pmcd);
    mkdirSync(join(pmcd.folder, 'var/config/pmda'), { recursive: true });
    await pmcd.start();
    while (!pmcd.log('openmetrics').includes('Ready to process')) {
      if (pmcd.log('openmetrics').includes('Traceback')) throw new Error(pmcd.log('openmetrics'));
      await sleep(100);
    }
    return pmcd;
  }

  async remove(): Promise<void> {
    await Promise.all(this.pmcds.map((pmcd) => pmcd.remove()));
    for (const server of this.servers) server.close().closeAllConnections();
    rmSync(this.folder, { recursive: true, force: true });
  }
}

/** One control metric, by source. */
export async function control(pmcd: PrivatePmcd, metric: string): Promise<Record<string, string>> {
  return (await pmcd.fetch(`openmetrics.control.${metric}`))[`openmetrics.control.${metric}`]!.values;
}
