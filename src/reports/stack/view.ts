import type { Finding } from '../check/finding.js';
import type { Interval } from './intervals/steps.js';
import { layersOf, type Layer } from './layers/layers.js';
import { reach, type Topology } from './topology.js';
import { isBlocked, namedIn, verdictOf, type Verdict } from './verdict.js';

/** What a report shows of one interval. */
export interface View {
  /** In microseconds since the epoch. */
  readonly from: number;
  readonly to: number;
  readonly topology: Topology;
  /** The layers of all selected stacks, shown or not. */
  readonly layers: ReadonlyMap<string, Layer>;
  /** The tops of the stacks to show: blocked ones first, then the busiest. */
  readonly shown: readonly Layer[];
  /** The tops of the stacks that the limit leaves out. */
  readonly hidden: readonly Layer[];
  /** The devices at or above a layer that the verdict names, or that has a problem. */
  readonly notable: ReadonlySet<string>;
  /** The findings that do not belong to one device. */
  readonly general: readonly Finding[];
  readonly verdict: Verdict;
}

export interface Limits {
  readonly stacks: number;
  readonly dropsIdle: boolean;
}

function hasProblem(layer: Layer): boolean {
  return isBlocked(layer) || layer.findings.length > 0 || ['waiting', 'reset', 'partial'].includes(layer.state);
}

export function byRequests(one: Layer, other: Layer): number {
  return (other.total?.requests ?? 0) - (one.total?.requests ?? 0) || (one.device.name < other.device.name ? -1 : 1);
}

/** A stable sort that puts the devices of a set first. */
export function preferring(names: ReadonlySet<string>, layers: readonly Layer[]): Layer[] {
  return layers.toSorted((one, other) => Number(names.has(other.device.name)) - Number(names.has(one.device.name)));
}

export function viewOf(interval: Interval, topology: Topology, tops: readonly string[], limits: Limits): View {
  const layers = layersOf(interval, topology, reach(topology, tops, 'below'));
  const verdict = verdictOf(topology, layers);
  const all = [...layers.values()];
  const over = (chosen: readonly Layer[]): Set<string> => {
    const names = chosen.map(({ device }) => device.name);
    return reach(topology, names, 'above');
  };
  const named = namedIn(verdict);
  const [blocked, withProblems] = [over(all.filter(isBlocked)), over(all.filter(hasProblem))];
  const stacks = tops
    .map((name) => layers.get(name)!)
    .filter(({ device, state }) => !limits.dropsIdle || state !== 'idle' || withProblems.has(device.name))
    .sort(byRequests);

  // The limit keeps first the busiest stack that the verdict names, and then the stacks with a problem.
  const holders = over(named.slice(0, 1));
  const main = stacks.filter(({ device }) => holders.has(device.name)).slice(0, 1);
  const kept = new Set([...new Set([...main, ...preferring(withProblems, stacks)])].slice(0, limits.stacks));
  const shown = stacks.filter((top) => kept.has(top));
  return {
    from: interval.from,
    to: interval.to,
    topology,
    layers,
    shown: preferring(blocked, shown),
    hidden: stacks.filter((top) => !kept.has(top)),
    notable: new Set([...over(named), ...withProblems]),
    general: interval.findings.filter(({ device }) => device === undefined),
    verdict,
  };
}
