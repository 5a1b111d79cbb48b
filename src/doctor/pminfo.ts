import { join } from 'node:path';
import { attempt } from '../install/tool.js';
import { setting } from '../pmda/index.js';

/** A metric of this host's pmcd: its values by instance name, or why there are none. */
export async function fetchMetric(metric: string): Promise<{ values: Map<string, number>; error?: string }> {
  const { ok, output } = await attempt(join(setting('PCP_BIN_DIR'), 'pminfo'), ['-f', metric]);
  const lines = output.matchAll(/^ +(?:inst \[\d+ or "(.*)"\] )?value (\S+)$/gm);
  const values = new Map(Array.from(lines, ([, instance = '', value]) => [instance, Number(value)]));
  const failed = values.size === 0 && (!ok || !output.includes('No value'));
  return failed ? { values, error: output.trim().split(': ').at(-1) } : { values };
}
