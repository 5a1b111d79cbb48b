import { defaultAgent } from '../install/catalog.js';

/** The agent that `install` or `remove` is to act on, or undefined after printing the help that was asked for. */
export function agentArgument(command: string, args: string[]): string | undefined {
  const usage = `pcp-dmstats ${command} [AGENT]`;
  if (args.includes('-h') || args.includes('--help')) {
    console.log(`Usage: ${usage}\n\nAGENT is ${defaultAgent} unless given. Needs root, and asks no question.`);
    return undefined;
  }
  const [name = defaultAgent, extra] = args;
  const unexpected = /^[a-z]\w*$/i.test(name) ? extra : name;
  if (unexpected !== undefined) throw new Error(`unexpected argument "${unexpected}": the usage is "${usage}"`);
  return name;
}
