import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { requirePcp } from '../../pcp/installed.js';
import { runDbpmda } from '../trial/dbpmda.js';

const USAGE = `Usage: pcp-dmstats try FILE

Opens an agent of your own in dbpmda, without installing it and without root.
Type commands such as "fetch NAME", "desc NAME" and "quit", or pipe them in. The agent's log is shown at the end.
The exit status is 1 if a command failed, a metric gave an error, or the log has a warning.`;

export async function run(args: string[]): Promise<number> {
  if (args.includes('-h') || args.includes('--help')) {
    console.log(USAGE);
    return 0;
  }
  if (args.length !== 1) throw new Error('try takes one argument, the JavaScript file of an agent');
  requirePcp();
  const [{ withTemporaryCopy }, { channelFlag, writeLauncher, subtreesFor }, { namespaceText }, { packageFolder }] =
    await Promise.all([
      import('../../install/catalog/custom-agent.js'),
      import('../../install/files/agent-folder.js'),
      import('../../pcp/pmns/text.js'),
      import('../../install/files/program.js'),
    ]);
  return withTemporaryCopy(args[0]!, async (entry, description, scratch) => {
    const launcher = writeLauncher(scratch, description.name, {
      node: process.execPath,
      flags: [channelFlag(packageFolder)],
      entry,
    });
    writeFileSync(join(scratch, 'pmns'), namespaceText(subtreesFor(description)));
    writeFileSync(join(scratch, '.dbpmdarc'), `open pipe ${launcher} -d ${description.domain}\ngetdesc on\n`);
    const status = await runDbpmda(scratch);
    const path = join(scratch, `${description.name}.log`);
    const log = existsSync(path) ? readFileSync(path, 'utf8') : '';
    process.stderr.write(log);
    return status || Number(/^\[\S+\] Warning: /m.test(log));
  });
}
