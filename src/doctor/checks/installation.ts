import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { command, RESTART_AGENTS, withSudo, type Command } from '../../advice/commands.js';
import { catalog } from '../../install/catalog/catalog.js';
import { findLauncher } from '../../install/files/launchers.js';
import { installPaths, installedAgents, type InstallPaths } from '../../install/files/paths.js';
import { restoreCommand, savedJsonConfigInUse } from '../../pcp/json-config.js';
import { agentEntries, runsFrom } from '../../pcp/pmcd/conf.js';
import { readReceipt } from '../../install/rollback/receipt.js';
import { parseLauncher, OLDEST_NODE, SHOW_NODE } from '../../install/files/scripts.js';
import { agentStatus } from '../../pcp/pmcd/control.js';
import { tryTool } from '../../pcp/tools.js';
import { rebuildOf } from '../../system/origin.js';
import { ok, problem, warning, type Finding } from '../finding.js';
import { fetchNumbers } from '../../pcp/pminfo.js';

// Checks for damage by an upgrade of PCP or Node, or by a killed Install.

/** Names this node and this program, because those on root's PATH may be the broken ones. */
export function installCommand(name: string): Command {
  return withSudo(
    command('PATH PATH install AGENT', process.execPath, process.argv[1], catalog.has(name) ? name : 'FILE'),
  );
}

function isFinished({ agents }: InstallPaths, name: string): boolean {
  try {
    const receipt = readReceipt(join(agents, name));
    return receipt !== undefined && !receipt.isUnfinished;
  } catch {
    return false;
  }
}

async function nodeOf(launcher: string, pinned: string, isFirstRelease: boolean): Promise<string | undefined> {
  if (isFirstRelease) return existsSync(pinned) ? pinned : undefined;
  const { ok, output } = await tryTool('/bin/bash', [launcher, SHOW_NODE]);
  return ok ? output.trimEnd() : undefined;
}

/** Why pmcd cannot start the agent, or may soon be unable to. Empty if there is no such reason. */
export async function checkInstallation(name: string): Promise<Finding[]> {
  const paths = installPaths();
  const launcher = findLauncher(paths, name);
  const launch = launcher && parseLauncher(readFileSync(launcher, 'utf8'));
  const reinstall = installCommand(name);
  if (!launch || !isFinished(paths, name)) return [problem(`the ${name} agent's Install has not finished`, reinstall)];

  const node = await nodeOf(launcher, launch.node, launch.isFirstRelease);
  const lost = `the ${name} agent's ${launch.node} is gone or older than Node ${OLDEST_NODE}`;
  if (node === undefined) return [problem(lost, reinstall)];
  const { output } = await tryTool(node, [join(paths.program, 'dist/native/addon.js')]);
  const reason = /^Error: cannot load the addon \((.*)\): /m.exec(output)?.[1];
  if (reason !== undefined) {
    const { advice, steps } = rebuildOf(paths.program, name);
    return [problem(`the ${name} agent cannot load its addon (${reason})${advice ? `: ${advice}` : ''}`, ...steps)];
  }
  return node === launch.node ? [] : [warning(`${lost}, so it starts with ${node}`, reinstall)];
}

async function checkOtherAgent(paths: InstallPaths, name: string): Promise<Finding[]> {
  const findings = await checkInstallation(name);
  if (findings.some(({ level }) => level === 'problem')) return findings;
  const reinstall = installCommand(name);
  const entry = agentEntries(readFileSync(paths.pmcdConf, 'utf8')).find((each) => each.name === name);
  if (!entry)
    return [problem(`the ${name} agent is installed, but its line is gone from ${paths.pmcdConf}`, reinstall)];
  if (!runsFrom(entry, join(paths.agents, name))) {
    return [warning(`pmcd runs another "${name}" agent, not that of pcp-dmstats`, reinstall)];
  }
  if (entry.line.includes('pmdajson')) {
    findings.push(
      warning(`an upgrade to PCP 7 would delete the ${name} agent's line from ${paths.pmcdConf}`, reinstall),
    );
  }
  const saved = name === 'json' && savedJsonConfigInUse();
  if (saved) findings.push(warning(`the json agent has no config.json, and uses ${saved}`, restoreCommand(saved)));
  // pmcd notices that an agent has died only when it sends it a request.
  await fetchNumbers(`${entry.domain}.4095.1023`);
  if ((await agentStatus(entry.domain)) !== 'dead') return [...findings, ok(`the ${name} agent runs`)];
  const log = join(paths.logs, `${name}.log`);
  return [...findings, problem(`the ${name} agent is dead; its log is ${log}`, RESTART_AGENTS)];
}

export async function checkOtherAgents(): Promise<Finding[]> {
  const paths = installPaths();
  const findings: Finding[] = [];
  for (const name of installedAgents(paths)) {
    if (name !== 'dm') findings.push(...(await checkOtherAgent(paths, name)));
  }
  return findings;
}
