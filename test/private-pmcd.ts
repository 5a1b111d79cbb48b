import { execFile, spawn, type ChildProcess } from 'node:child_process';
import { once } from 'node:events';
import { chmodSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createServer, type AddressInfo } from 'node:net';
import { tmpdir, userInfo } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { namespaceOf, setting, type Agent } from '../src/pmda/index.js';
import { eachValues, parsePminfo } from './pminfo.js';

export interface HostedAgent {
  name: string;
  domain: number;
  /** The program and its arguments, without spaces. */
  command: string[];
  /** As namespaceOf gives it. */
  roots: Map<string, string>;
}

/** An agent whose `entry` is a TypeScript or JavaScript file. */
export function hosted(agent: Agent, entry: string): HostedAgent {
  const loader = entry.endsWith('.ts')
    ? ['--import', join(import.meta.dirname, '../node_modules/tsx/dist/loader.mjs')]
    : [];
  const preload = process.env.LD_PRELOAD ? ['/usr/bin/env', `LD_PRELOAD=${process.env.LD_PRELOAD}`] : [];
  return { ...agent, command: [...preload, process.execPath, ...loader, entry], roots: namespaceOf(agent) };
}

export async function freePort() {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address() as AddressInfo;
  await new Promise((resolve) => server.close(resolve));
  return port;
}

export function runProgram(program: string, args: string[], env: NodeJS.ProcessEnv = process.env, input = '') {
  return new Promise<{ status: number; stdout: string; stderr: string }>((resolve) => {
    const child = execFile(program, args, { env, maxBuffer: 1 << 30 }, (error, stdout, stderr) => {
      resolve({ status: error ? Number(error.code) || 1 : 0, stdout, stderr });
    });
    child.stdin!.on('error', () => {}).end(input);
  });
}

/** A real pmcd on a loopback port of its own, with all of its files in a scratch folder. */
export class PrivatePmcd {
  readonly folder = mkdtempSync(join(tmpdir(), 'pmcd-'));
  readonly env: NodeJS.ProcessEnv;
  port = 0;
  private child: ChildProcess | undefined;

  constructor(
    private readonly agents: HostedAgent[],
    env: NodeJS.ProcessEnv = {},
  ) {
    chmodSync(this.folder, 0o755);
    for (const part of ['log/pmcd', 'run', 'tmp', 'var']) mkdirSync(join(this.folder, part), { recursive: true });
    this.env = {
      ...process.env,
      PCP_LOG_DIR: join(this.folder, 'log'),
      PCP_RUN_DIR: join(this.folder, 'run'),
      PCP_TMP_DIR: join(this.folder, 'tmp'),
      PCP_VAR_DIR: join(this.folder, 'var'),
      PCP_DERIVED_CONFIG: '',
      ...env,
    };
    // PCP's own programs were not built for the sanitizers, so only the agents get their runtime.
    delete this.env.LD_PRELOAD;
  }

  get host() {
    return `127.0.0.1:${this.port}`;
  }

  get namespace() {
    return join(this.folder, 'pmns');
  }

  async start() {
    this.port ||= await freePort();
    this.writeConfiguration();
    const at = (name: string) => join(this.folder, name);
    const options = ['-f', '-A', '-U', userInfo().username, '-i', '127.0.0.1', '-p', String(this.port)];
    const files = ['-c', at('pmcd.conf'), '-n', at('pmns'), '-s', at('socket'), '-l', at('log/pmcd/pmcd.log')];
    this.child = spawn(join(setting('PCP_BINADM_DIR'), 'pmcd'), [...options, ...files, '-x', at('fatal'), '-q', '20'], {
      env: this.env,
      cwd: at('log/pmcd'),
      stdio: 'ignore',
    });
    while ((await this.client('pminfo', '-f', 'pmcd.numagents')).status !== 0) {
      if (this.child.exitCode !== null) throw new Error(`pmcd ended: ${this.log('pmcd')}`);
      await sleep(50);
    }
    return this;
  }

  async stop(signal: NodeJS.Signals = 'SIGTERM') {
    if (!this.child || this.child.exitCode !== null || this.child.signalCode !== null) return;
    this.child.kill(signal);
    await once(this.child, 'exit');
  }

  async restart() {
    await this.stop();
    await this.start();
  }

  async remove() {
    await this.stop();
    rmSync(this.folder, { recursive: true, force: true });
  }

  client(program: string, ...args: string[]) {
    return runProgram(program, ['-h', this.host, ...args], this.env);
  }

  async fetch(...metrics: string[]) {
    const { stdout, stderr } = await this.client('pminfo', '-f', ...metrics);
    if (stdout === '') throw new Error(stderr);
    return parsePminfo(stdout);
  }

  /** For each metric, its values by instance name, or its error. */
  async values(...metrics: string[]) {
    return eachValues(await this.fetch(...metrics));
  }

  log(name: string) {
    return readFileSync(join(this.folder, `log/pmcd/${name}.log`), 'utf8');
  }

  private writeConfiguration() {
    const lines = this.agents.map(({ name, domain, command }) => {
      return `${name} ${domain} pipe binary ${command.join(' ')} -d ${domain}\n`;
    });
    const own = `pmcd 2 dso pmcd_init ${setting('PCP_PMDAS_DIR')}/pmcd/pmda_pmcd.so\n`;
    writeFileSync(join(this.folder, 'pmcd.conf'), own + lines.join(''));

    const roots = this.agents.flatMap(({ domain, roots }) =>
      [...roots].map(([root, text]) => ({ domain, root, text })),
    );
    const top = roots.map(({ domain, root, text }) => (text === '' ? `${root} ${domain}:*:*` : root));
    const ownNames = 'pmcd {\nnumagents 2:0:2\nhostname 2:0:21\npid 2:0:23\nseqnum 2:0:24\npmlogger\n}\n';
    const loggers = 'pmcd.pmlogger {\nport 2:3:0\npmcd_host 2:3:1\narchive 2:3:2\nhost 2:3:3\n}\n';
    const subtrees = roots.map(({ text }) => text).join('');
    writeFileSync(this.namespace, `root {\npmcd\n${top.join('\n')}\n}\n${ownNames}${loggers}${subtrees}`);
  }
}
