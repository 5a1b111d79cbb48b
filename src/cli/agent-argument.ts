/** The agent that `install` or `remove` was given, if any. Undefined after printing the help that was asked for. */
export function agentArgument(
  command: string,
  args: string[],
  about: string,
  options?: string,
): { agent?: string } | undefined {
  const usage = `pcp-dmstats ${command} ${options ? '[OPTION] ' : ''}[AGENT]`;
  if (args.includes('-h') || args.includes('--help')) {
    console.log(`Usage: ${usage}\n\n${about}\nNeeds root, and asks no question.${options ? `\n\n${options}` : ''}`);
    return undefined;
  }
  const [agent, extra] = args;
  const unexpected = agent?.startsWith('-') ? agent : extra;
  if (unexpected !== undefined) throw new Error(`unexpected argument "${unexpected}": the usage is "${usage}"`);
  return { agent };
}

/** Whether the argument is an agent's name, and not a file. */
export function isName(agent: string): boolean {
  return /^[a-z]\w*$/i.test(agent);
}
