import { spawn } from 'node:child_process';
import { basename } from 'node:path';

export interface Outcome {
  readonly ok: boolean;
  /** Standard output and error together. */
  readonly output: string;
}

// Only what says where PCP is. PCP_HOST, PCP_DEBUG, PMNS_DEFAULT and the like would send its tools elsewhere.
const inherited = /^(PATH|HOME|PMCD_(PORT|SOCKET)|PCP_(CONF|DIR|\w+_(DIR|PATH)))$/;

/** Runs one of PCP's programs to its end. */
export function attempt(program: string, args: readonly string[], cwd = '/'): Promise<Outcome> {
  const env = Object.fromEntries(Object.entries(process.env).filter(([name]) => inherited.test(name)));
  return new Promise((resolve, reject) => {
    // Detached, so that Ctrl-C cannot stop it with a file half written or the name space locked.
    const child = spawn(program, args, {
      cwd,
      env: { ...env, LC_ALL: 'C', PCP_DERIVED_CONFIG: '' },
      detached: true,
      stdio: ['ignore', 'pipe', 'pipe'],
    });
    let output = '';
    for (const stream of [child.stdout, child.stderr]) {
      stream.setEncoding('utf8').on('data', (text: string) => (output += text));
    }
    child.on('error', (error) => {
      reject(new Error(`cannot run ${program} (${error.message}): check that PCP is fully installed`));
    });
    child.on('close', (status) => {
      resolve({ ok: status === 0, output });
    });
  });
}

/** As `attempt`, but a failure shows what the program said, and throws. */
export async function runTool(program: string, args: readonly string[], cwd?: string): Promise<void> {
  const { ok, output } = await attempt(program, args, cwd);
  if (ok) return;
  console.error(output.trimEnd());
  throw new Error(`"${[basename(program), ...args].join(' ')}" failed: mend what it reports above`);
}
