/** An agent's line in pmcd.conf. */
export interface AgentEntry {
  readonly name: string;
  readonly domain: number;
  readonly line: string;
}

function split(conf: string): { agents: string[]; access: string[] } {
  const lines = conf.split('\n');
  const start = lines.findIndex((line) => /^\s*\[\s*access\s*\]/i.test(line));
  return start < 0 ? { agents: lines, access: [] } : { agents: lines.slice(0, start), access: lines.slice(start) };
}

function parse(line: string): AgentEntry | undefined {
  const [, name, domain] = /^\s*([^\s#]+)\s+(\d+)\s/.exec(line) ?? [];
  return name === undefined ? undefined : { name, domain: Number(domain), line };
}

export function agentEntries(conf: string): AgentEntry[] {
  return split(conf).agents.flatMap((line) => parse(line) ?? []);
}

/** Whether the entry's program lies in the folder. */
export function runsFrom(entry: AgentEntry, folder: string): boolean {
  return entry.line.split(/\s+/).some((word) => word.startsWith(`${folder}/`));
}

export function withoutDomain(conf: string, domain: number): string {
  const { agents, access } = split(conf);
  return [...agents.filter((line) => parse(line)?.domain !== domain), ...access].join('\n');
}

/** Adds the entry after the last agent, as pmcd reads none past the access rules. */
export function withEntry(conf: string, entry: AgentEntry): string {
  const { agents, access } = split(withoutDomain(conf, entry.domain));
  const last = agents.findLastIndex((line) => parse(line) !== undefined);
  return [...agents.toSpliced(last + 1, 0, entry.line), ...access].join('\n');
}

/** Whether two files differ only as pmdaproc.sh makes them: it sorts the agents' section and drops blank lines. */
export function isSameExceptOrder(one: string, other: string): boolean {
  const canonical = (conf: string): string => {
    const { agents, access } = split(conf);
    return [...agents.toSorted(), ...access].filter((line) => line.trim() !== '').join('\n');
  };
  return canonical(one) === canonical(other);
}

/** Whether pmdaproc.sh, which writes the file in place, stopped before the agents or before the access rules. */
export function isTruncated(conf: string, earlier: string): boolean {
  return agentEntries(conf).length === 0 || (split(conf).access.length === 0 && split(earlier).access.length > 0);
}
