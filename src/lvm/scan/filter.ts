import type { Settings } from '../settings.js';
import { pathsOf, type BlockDevice } from './block-devices.js';

/** As LVM decides: each path goes by the first rule that it matches, and one accepted path is enough. */
export function passesFilter(rules: readonly string[] | undefined, paths: readonly string[]): boolean {
  const verdicts = paths.map((path) => rules?.find((rule) => matches(rule.slice(2, -1), path))?.[0]);
  return verdicts.includes('a') || !verdicts.includes('r');
}

function matches(pattern: string, path: string): boolean {
  try {
    return new RegExp(pattern).test(path);
  } catch {
    return false;
  }
}

export function passesFilters({ filter, globalFilter }: Settings, device: BlockDevice): boolean {
  if (!filter && !globalFilter) return true;
  const paths = pathsOf(device);
  return passesFilter(filter, paths) && passesFilter(globalFilter, paths);
}

/**
 * Builds a setting that limits lvm to these devices. It uses whichever filter lvm.conf leaves unset; if both are set,
 * it replaces the global filter, whose rules are applied here instead.
 */
export function filterFor(devices: readonly BlockDevice[], { filter, globalFilter }: Settings): string {
  const allowed = filter && globalFilter ? devices.filter((one) => passesFilter(globalFilter, pathsOf(one))) : devices;
  const nodes = allowed.map(({ node }) => node.replace(/[^\w/-]/g, '.'));
  const accepted = nodes.length > 0 ? `"a#^/dev/(${nodes.join('|')})$#",` : '';
  return `${filter ? 'global_filter' : 'filter'}=[${accepted}"r#.*#"]`;
}
