import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { command, KEEP_REGIONS, withSudo } from '../../advice/commands.js';
import { configurationPath, readConfiguration } from '../../agents/dm/configuration/file.js';
import { inOrder, invalidRules, unusedRules } from '../../agents/dm/configuration/rule-warnings.js';
import { isIncluded, NO_RULES } from '../../agents/dm/configuration/rules.js';
import { printable } from '../../devmapper/names.js';
import { ok, problem, warning, type Finding } from '../finding.js';
import { fetchNumbers } from '../../pcp/pminfo.js';
import { shortList } from '../../text/list.js';
import { checkWaitingRegions, waitingRegions } from './waiting-regions.js';

const MAX_RULES_LISTED = 20;

export function checkKernel(): Finding {
  if (/\bdevice-mapper$/m.test(readFileSync('/proc/misc', 'utf8'))) return ok('the kernel has device-mapper');
  return problem('the kernel has no device-mapper loaded', withSudo(command('modprobe dm-mod')));
}

export async function checkConfiguration(): Promise<Finding> {
  const path = configurationPath();
  try {
    const { configuration } = await readConfiguration(path);
    const names = deviceNames();
    const flawed = invalidRules(configuration, names);
    const complaints = [...flawed, ...unusedRules(configuration, names)];
    if (complaints.length > 0) {
      const finding = flawed.length > 0 ? problem : warning;
      return finding(`${path}: ${shortList(complaints, '; ', MAX_RULES_LISTED)}`);
    }
    return ok(`the configuration is sound (rules: ${inOrder(configuration).length})`);
  } catch (error) {
    return problem(`${(error as Error).message}; the last good configuration stays in force`);
  }
}

/** From sysfs, which needs no root. */
function deviceNames(): string[] {
  if (!existsSync('/sys/block')) return [];
  return readdirSync('/sys/block').flatMap((entry) => {
    try {
      return printable(readFileSync(`/sys/block/${entry}/dm/name`, 'latin1').slice(0, -1));
    } catch {
      return [];
    }
  });
}

export async function checkRegions(): Promise<Finding[]> {
  const path = configurationPath();
  const all = deviceNames().sort();
  if (all.length === 0)
    return [problem('this host has no device-mapper devices to count', withSudo(command('dmsetup ls')))];
  const { configuration } = await readConfiguration(path).catch(() => ({ configuration: NO_RULES }));
  const included = all.filter((name) => isIncluded(configuration, name));
  if (included.length === 0) return [problem(`${path} excludes every device`)];

  const { values: coverage, error } = await fetchNumbers('dmstats.coverage');
  if (error?.includes('No permission')) {
    const text = "the agent is not root, because pmcd started it while PCP's root agent was not running";
    return [problem(text, withSudo(command('service pmcd restart')))];
  }
  if (error !== undefined)
    return [problem(`the agent cannot read the regions: ${error}`, command('pminfo -f dmstats.agent'))];
  const waiting = await waitingRegions();
  const isDecided = (name: string): boolean => configuration.keeps.some(({ matches }) => matches(name));
  // A new "keep *" comes last, so it changes nothing for a device that a rule already decides.
  const advised = (finding: typeof warning, text: string, devices: readonly string[]): Finding =>
    devices.every(isDecided)
      ? finding(`${text}; see the keep and leave rules in ${path}`)
      : finding(text, KEEP_REGIONS);
  if (coverage.size === 0 && waiting.size === 0)
    return [advised(problem, 'no device has a statistics region', included)];
  const findings = [ok(`devices with values: ${coverage.size} of ${included.length}`), ...checkWaitingRegions(waiting)];
  const withoutRegion = included.filter((name) => !coverage.has(name) && !waiting.has(name));
  if (withoutRegion.length > 0)
    findings.push(advised(warning, `no statistics region on ${shortList(withoutRegion)}`, withoutRegion));
  const partial = included.filter((name) => coverage.get(name)! < 1 && !waiting.has(name));
  if (partial.length > 0) {
    const shares = partial.map((name) => `${name} (${Math.floor(coverage.get(name)! * 100)}%)`);
    findings.push(advised(warning, `regions cover only part of ${shortList(shares)}`, partial));
  }
  return findings;
}
