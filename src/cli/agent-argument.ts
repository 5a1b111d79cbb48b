import { defaultAgent } from '../install/catalog.js';

/** The agent that `install` or `remove` is to act on, or undefined after printing the help that was asked for. */
export function agentArgument(command: string, args: string[], about: string): string | undefined {
  const usage = `pcp-dmstats ${command} [AGENT]`;
  if (args.includes('-h') || args.includes('--help')) {
    console.log(`Usage: ${usage}\n\n${about}\nIt is ${defaultAgent} unless given. Needs root, and asks no question.`);
    return undefined;
  }
  const [agent = defaultAgent, extra] = args;
  const unexpected = agent.startsWith('-') ? agent : extra;
  if (unexpected !== undefined) throw new Error(`unexpected argument "${unexpected}": the usage is "${usage}"`);
  return agent;
}

/** Whether the argument is an agent's name, and not a file. */
export function isName(agent: string): boolean {
  return /^[a-z]\w*$/i.test(agent);
}
