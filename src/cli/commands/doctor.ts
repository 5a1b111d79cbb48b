import { requirePcp } from '../../pcp/installed.js';

const USAGE = `Usage: pcp-dmstats doctor

Tells why this host has no dmstats values, or not all, and what to type.
Exits with 1 if it finds a problem. Needs no root, and changes nothing.`;

export async function run(args: string[]): Promise<number> {
  if (args.includes('-h') || args.includes('--help')) {
    console.log(USAGE);
    return 0;
  }
  if (args.length > 0) throw new Error(`unexpected argument "${args[0]}": doctor takes none`);
  if (process.env.PCP_HOST || process.env.PCP_ARCHIVE) throw new Error('doctor examines only the host that it runs on');
  requirePcp();
  const findings = await (await import('../../doctor/run-checks.js')).runChecks();
  for (const { level, text, steps } of findings) {
    console.log(`${level.padEnd(9)}${text}`);
    steps.forEach((step, index) => console.log(`${' '.repeat(9)}${index === 0 ? 'try' : 'then'}: ${step}`));
  }
  return findings.some(({ level }) => level === 'problem') ? 1 : 0;
}
