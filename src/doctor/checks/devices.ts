import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { configurationPath, readConfiguration } from '../../agents/dm/configuration/file.js';
import { invalidRules, unusedRules } from '../../agents/dm/configuration/rule-warnings.js';
import { isIncluded, NO_RULES } from '../../agents/dm/configuration/rules.js';
import { printable } from '../../devmapper/names.js';
import { ok, problem, warning, type Finding } from '../finding.js';
import { fetchNumbers } from '../../pcp/pminfo.js';
import { shortList } from '../../text/list.js';
import { checkWaitingRegions, waitingRegions } from './waiting-regions.js';

const MAX_LISTED = 5;
const MAX_RULES_LISTED = 20;
const BOUNDS = '--bounds 1ms,5ms,20ms,100ms';

export function checkKernel(): Finding {
  if (/\bdevice-mapper$/m.test(readFileSync('/proc/misc', 'utf8'))) return ok('the kernel has device-mapper');
  return problem('the kernel has no device-mapper loaded', 'sudo modprobe dm-mod');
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
      return finding(`${path}: ${shortList(complaints, '; ', MAX_RULES_LISTED)}`, `sudoedit ${path}`);
    }
    return ok(`the configuration is sound (rules: ${configuration.filters.length + configuration.keeps.length})`);
  } catch (error) {
    return problem(`${(error as Error).message}; the last good configuration stays in force`, `sudoedit ${path}`);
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

function createCommand(devices: readonly string[]): string {
  // Names with shell metacharacters are left out, because the user will paste this command.
  const words = devices.slice(0, MAX_LISTED).map((name) => (/^\w[\w.+:=@-]*$/.test(name) ? name : 'DEVICE'));
  return `sudo dmstats create ${BOUNDS} ${[...new Set(words)].join(' ')}`;
}

export async function checkRegions(): Promise<Finding[]> {
  const path = configurationPath();
  const all = deviceNames().sort();
  if (all.length === 0) return [problem('this host has no device-mapper devices to count', 'sudo dmsetup ls')];
  const { configuration } = await readConfiguration(path).catch(() => ({ configuration: NO_RULES }));
  const included = all.filter((name) => isIncluded(configuration, name));
  if (included.length === 0) return [problem('the configuration excludes every device', `sudoedit ${path}`)];

  const { values: coverage, error } = await fetchNumbers('dmstats.coverage');
  if (error?.includes('No permission')) {
    const text = "the agent is not root, because pmcd started it while PCP's root agent was not running";
    return [problem(text, 'sudo systemctl restart pmcd, or sudo service pmcd restart')];
  }
  if (error !== undefined) return [problem(`the agent cannot read the regions: ${error}`, 'pminfo -f dmstats.agent')];
  // A waiting device gets no "dmstats create" remedy, because that suspends the device and could hang.
  const waiting = await waitingRegions();
  if (coverage.size === 0 && waiting.size === 0) {
    const text = `no device has a statistics region; to have them after each boot, add "keep *" to ${path}`;
    return [problem(text, `sudo dmstats create --alldevices ${BOUNDS}`)];
  }
  const findings = [ok(`devices with values: ${coverage.size} of ${included.length}`), ...checkWaitingRegions(waiting)];
  const withoutRegion = included.filter((name) => !coverage.has(name) && !waiting.has(name));
  if (withoutRegion.length > 0)
    findings.push(warning(`no statistics region on ${shortList(withoutRegion)}`, createCommand(withoutRegion)));
  const partial = included.filter((name) => coverage.get(name)! < 1 && !waiting.has(name));
  if (partial.length > 0) {
    const shares = partial.map((name) => `${name} (${Math.floor(coverage.get(name)! * 100)}%)`);
    findings.push(warning(`regions cover only part of ${shortList(shares)}`, createCommand(partial)));
  }
  return findings;
}
