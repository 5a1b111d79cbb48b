import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { agent as dm } from '../../src/agents/dm/agent.js';
import { agent as json } from '../../src/agents/json/agent.js';
import { controlFamilies } from '../../src/agents/openmetrics/control.js';
import { setting } from '../../src/pcp/setting.js';
import { outputOf } from '../cli.js';
import { capturesOf } from './pages.js';

const SOURCE_FOLDERS = ['src', 'native', 'config', 'scripts', 'bench', 'examples', 'test', 'debian', 'rpm'];

/** All the text of the project but the manual and its test, by path. */
export function readSources() {
  const paths = SOURCE_FOLDERS.flatMap((folder) =>
    readdirSync(folder, { recursive: true, withFileTypes: true })
      .filter((entry) => entry.isFile())
      .map((entry) => join(entry.parentPath, entry.name)),
  ).filter((path) => !path.startsWith('test/docs/'));
  return new Map(['Install', 'Remove', 'package.json', ...paths].map((path) => [path, readFileSync(path, 'utf8')]));
}

/** Those of the three agents, and those of PCP's linux agent that the reports read. */
export function metricNames() {
  const ours = [...dm.families, ...json.families, ...controlFamilies('openmetrics', () => [])]
    .flatMap((family) => family.metrics)
    .flatMap((metric) => [metric.name, ...(metric.aliases ?? []), ...(metric.liveAliases ?? [])]);
  const linux = readFileSync(join(setting('PCP_VAR_DIR'), 'pmns/root_linux'), 'utf8');
  const disks = [...linux.matchAll(/^(disk\.\w+) \{([^}]*)\}/gm)].flatMap(([, branch, leaves]) =>
    capturesOf(leaves!, /^\s+(\w+)/gm).map((leaf) => `${branch}.${leaf}`),
  );
  return [...ours, ...disks];
}

export const flagsIn = (text: string) => capturesOf(text, /(?<=^|[\s[|])(--[a-z][a-z-]+|-[a-zA-Z?])(?=$|[\s,=\]])/gm);

/** Each command, with the options that its help lists. */
export async function commandOptions() {
  const commands = capturesOf(await outputOf('--help'), /^ {2}([a-z]+) /gm);
  const options = new Map<string, string[]>();
  for (const command of commands) {
    const help = await outputOf(command, '--help');
    options.set(command, capturesOf(help, /(?:^ +|\. )((?:-., )?--\S+|-.(?= is the same))/gm).flatMap(flagsIn));
  }
  return options;
}
