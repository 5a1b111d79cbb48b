import { spawn } from 'node:child_process';
import { basename } from 'node:path';

export interface ToolResult {
  readonly ok: boolean;
  /** Standard output and error together. */
  readonly output: string;
}

// Variables such as PCP_HOST and PMNS_DEFAULT are dropped, because they would point the tools away from this host's pmcd.
const INHERITED_VARIABLES = /^(PATH|HOME|PMCD_(PORT|SOCKET)|PCP_(CONF|DIR|\w+_(DIR|PATH)))$/;

/** Runs one of PCP's programs to its end. */
export function tryTool(program: string, args: readonly string[], cwd = '/'): Promise<ToolResult> {
  const env = Object.fromEntries(Object.entries(process.env).filter(([name]) => INHERITED_VARIABLES.test(name)));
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

/** As `tryTool`, but a failure prints the program's output and throws. */
export async function runTool(program: string, args: readonly string[], cwd?: string): Promise<void> {
  const { ok, output } = await tryTool(program, args, cwd);
  if (ok) return;
  console.error(output.trimEnd());
  throw new Error(`"${[basename(program), ...args].join(' ')}" failed: mend what it reports above`);
}
