import { spawn, spawnSync, type ChildProcess } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import type { RunOptions, RunResult } from '../guest/guest.js';

const CHECKOUT = fileURLToPath(new URL('../..', import.meta.url));
const NAMESPACES = ['--mount', '--pid', '--net', '--uts', '--ipc'];
const SCRIPT_SECONDS = 120;
const TIMED_OUT = 124;
const PATH = `/usr/bin:/usr/sbin:/bin:/sbin:${dirname(process.execPath)}:/usr/local/bin:/usr/local/sbin`;

function environment(): NodeJS.ProcessEnv {
  const settings = [...readFileSync('/etc/pcp.conf', 'utf8').matchAll(/^(PCP_\w+)=(.*)$/gm)];
  return {
    ...Object.fromEntries(settings.map(([, name = '', value = '']) => [name, value.replaceAll('"', '')])),
    PATH,
    HOME: '/run/root',
    LANG: 'C.UTF-8',
    SYSTEMD_OFFLINE: '1',
  };
}

/**
 * A throwaway copy of this host, with its own files, processes and loopback, and no device-mapper. It is used as a
 * `Guest` is, but runs at native speed, and any number can run at once.
 */
export class Container {
  /** The host's folder that the container sees, read-write, as /out. It is removed when the container stops. */
  readonly folder: string;

  private constructor(
    private readonly scratch: string,
    private readonly unshare: ChildProcess,
    private readonly init: string,
  ) {
    this.folder = join(scratch, 'out');
  }

  /** It takes root, and a kernel that lets root make namespaces. */
  static isPossible(): boolean {
    return spawnSync('unshare', [...NAMESPACES, '--fork', '--mount-proc', 'true']).status === 0;
  }

  /** It dies with this process. */
  static async start(): Promise<Container> {
    const scratch = mkdtempSync(join(tmpdir(), 'pcp-dmstats-container-'));
    for (const name of ['top', 'out']) mkdirSync(join(scratch, name));
    const init = ['bash', 'scripts/container/init', scratch, process.execPath];
    const unshare = spawn('unshare', [...NAMESPACES, '--kill-child', ...init], { cwd: CHECKOUT, env: { PATH } });
    let stderr = '';
    unshare.stderr.setEncoding('utf8').on('data', (text: string) => (stderr += text));
    const isReady = await new Promise((resolve, reject) => {
      unshare.stdout.once('data', resolve);
      unshare.once('error', reject).once('close', () => {
        resolve(false);
      });
    });
    if (!isReady) {
      rmSync(scratch, { recursive: true });
      throw new Error(`the container did not start: ${stderr}`);
    }
    const { stdout } = spawnSync('pgrep', ['--parent', String(unshare.pid)], { encoding: 'utf8' });
    return new Container(scratch, unshare, stdout.trim());
  }

  /** Runs a bash script as root in the checkout. Scripts may overlap, and may leave processes behind. */
  async run(script: string, { timeoutSeconds = SCRIPT_SECONDS, onOutput }: RunOptions = {}): Promise<RunResult> {
    if (this.hasEnded) throw new Error('the container is not running');
    const inside = ['env', '--chdir', CHECKOUT, 'timeout', '--kill-after=5', String(timeoutSeconds)];
    const child = spawn('nsenter', ['--target', this.init, ...NAMESPACES, ...inside, 'bash', '-c', script], {
      env: environment(),
      stdio: ['ignore', 'pipe', 'pipe'],
    });
    const output = { stdout: '', stderr: '' };
    for (const name of ['stdout', 'stderr'] as const) {
      child[name].setEncoding('utf8').on('data', (text: string) => {
        output[name] += text;
        onOutput?.(text, name);
      });
    }
    const closed = once(child, 'close');
    const [status] = (await once(child, 'exit')) as [number | null];
    // A process that the script left behind may hold the pipes open.
    await Promise.race([closed, new Promise((resolve) => setTimeout(resolve, 500).unref())]);
    if (status === TIMED_OUT) output.stderr += `timed out after ${timeoutSeconds} s\n`;
    return { status: status ?? TIMED_OUT, ...output };
  }

  /** Runs a script under `set -euo pipefail` and returns its standard output. Throws if it fails. */
  async sh(script: string, options?: RunOptions): Promise<string> {
    const { status, stdout, stderr } = await this.run(`set -euo pipefail; ${script}`, options);
    if (status === 0) return stdout;
    throw new Error(`status ${status} in the container: ${stderr}\n--- script\n${script}\n--- output\n${stdout}`);
  }

  async stop(): Promise<void> {
    if (!this.hasEnded) {
      this.unshare.stdin?.end();
      await once(this.unshare, 'exit');
    }
    rmSync(this.scratch, { recursive: true, force: true });
  }

  private get hasEnded(): boolean {
    return this.unshare.exitCode !== null || this.unshare.signalCode !== null;
  }
}
