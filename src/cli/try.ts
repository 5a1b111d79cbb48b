import { spawnSync } from 'node:child_process';
import { chmodSync, existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { requirePcp } from '../install/prerequisites.js';

const USAGE = `Usage: pcp-dmstats try FILE

Opens an agent of your own in dbpmda, without installing it and without root.
Type commands such as "fetch NAME", "desc NAME" and "quit", or pipe them in. The agent's log is shown at the end.`;

export async function run(args: string[]): Promise<number> {
  if (args.includes('-h') || args.includes('--help')) {
    console.log(USAGE);
    return 0;
  }
  if (args.length !== 1) throw new Error('try takes one argument, the JavaScript file of an agent');
  requirePcp();
  const [{ withCopyOf }, { writeLauncher, subtreesFor }, { namespaceText }] = await Promise.all([
    import('../install/authored.js'),
    import('../install/agent-folder.js'),
    import('../install/pmns.js'),
  ]);
  return withCopyOf(args[0]!, (entry, description, scratch) => {
    const launcher = writeLauncher(scratch, description.name, entry);
    writeFileSync(join(scratch, 'pmns'), namespaceText(subtreesFor(description)));
    writeFileSync(join(scratch, '.dbpmdarc'), `open pipe ${launcher} -d ${description.domain}\ngetdesc on\n`);
    // An agent that gives up root must still reach its own files.
    chmodSync(scratch, 0o755);
    // The numbers that a trial gives out are not those of an installed agent.
    const env = { ...process.env, PCP_VAR_DIR: scratch };
    const { status, error } = spawnSync('dbpmda', ['-q', '30', '-n', 'pmns'], { cwd: scratch, env, stdio: 'inherit' });
    if (error) throw new Error(`cannot run dbpmda: ${error.message}`);
    const log = join(scratch, `${description.name}.log`);
    if (existsSync(log)) process.stderr.write(readFileSync(log));
    return status ?? 1;
  });
}
