import { binPath } from './paths.js';
import { pminfo } from './pminfo.js';
import { tryTool } from './tools.js';

/** The instances in a line of `pmprobe -fiI`: NAME COUNT ?0 "first" ?1 "second". Undefined if it has no such list. */
export function parseInstances(line: string): Map<string, number> | undefined {
  const [, count, list = ''] = /^\S+ (\d+)(.*)$/s.exec(line.trimEnd()) ?? [];
  const pairs = [...list.matchAll(/ \??(\d+) "(.*?)"(?=$| \??\d+ ")/gs)];
  if (pairs.length !== Number(count)) return undefined;
  return new Map(pairs.map(([, number, name]) => [name!, Number(number)]));
}

/**
 * The number of each instance that a running agent has, by its indom's serial. Undefined where the agent does not say.
 * Nothing is fetched, because a fetch makes the stock dm agent clear the kernel's counters.
 */
export async function runningInstances(
  domain: number,
  roots: readonly string[],
): Promise<Map<number, Map<string, number> | undefined>> {
  const { output } = await pminfo('-d', ...roots);
  const described = output.matchAll(new RegExp(`^(\\S+)\\n.* InDom: ${domain}\\.(\\d+) `, 'gm'));
  const metrics = new Map(Array.from(described, ([, metric, serial]) => [Number(serial), metric!]));
  const indoms = new Map<number, Map<string, number> | undefined>();
  for (const [serial, metric] of metrics) {
    indoms.set(serial, parseInstances((await tryTool(binPath('pmprobe'), ['-fiI', metric])).output));
  }
  return indoms;
}
