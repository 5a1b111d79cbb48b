import { BLOCKING, type Finding } from '../check/finding.js';
import { waitOf } from './intervals/activity.js';
import type { Layer } from './layers/layers.js';
import { reach, type Topology } from './topology.js';

/** A layer stands out if it adds this much to each request, and so many times what any other does. */
export const LEAST_MS = 1;
const LEAD = 1.5;
/** Device-mapper times requests in clock ticks of up to 10 ms, so a smaller sum may be rounding alone. */
const LEAST_TOTAL_MS = 30;
/** A layer that few requests pass counts only if it makes up this share of the wait at the top. */
const LEAST_SHARE = 0.05;

export type Verdict =
  /** The lowest layer at which requests do not complete. `slow` stands out among those that do. */
  | { readonly kind: 'blocked'; readonly layer: Layer; readonly slow?: Layer }
  | { readonly kind: 'slow'; readonly layer: Layer }
  /** The most time is spent below this layer, in a device whose mean does not show it. */
  | { readonly kind: 'unplaced'; readonly layer: Layer }
  /** Several layers add about the same time, and the first adds the most. */
  | { readonly kind: 'even'; readonly layers: readonly Layer[] }
  /** No layer adds as much as LEAST_MS. */
  | { readonly kind: 'quick'; readonly layer: Layer }
  /** Too few requests were completed, or none could be split among the layers. */
  | { readonly kind: 'little' };

export function blockingFinding({ findings }: Layer): Finding | undefined {
  return findings.find(({ kind }) => BLOCKING.includes(kind));
}

export function isBlocked(layer: Layer): boolean {
  return layer.state === 'hung' || layer.state === 'suspended' || blockingFinding(layer) !== undefined;
}

export function excessOf({ added }: Layer): number {
  return added.ms ?? added.unplacedMs ?? 0;
}

function lowestBlocked(topology: Topology, layers: readonly Layer[]): Layer | undefined {
  const blocked = layers.filter(isBlocked);
  const holders = blocked.flatMap(({ device }) => device.above);
  const above = reach(topology, holders, 'above');
  const seconds = ({ activity }: Layer): number => Math.max(activity.hungSeconds, activity.suspendedSeconds);
  const lowest = blocked.filter(({ device }) => !above.has(device.name));
  return lowest.sort((one, other) => seconds(other) - seconds(one))[0];
}

/** Whether the requests at the top of a stack spend a noticeable share of their wait in this layer. */
function isNoticeable(layer: Layer, { total: top }: Layer): boolean {
  if (!top || top.requests === 0) return false;
  const passing = Math.max(layer.total!.requests / top.requests, layer.total!.kib / top.kib || 0);
  return excessOf(layer) * Math.min(1, passing) >= LEAST_SHARE * waitOf(top);
}

/** Whether time that could not be placed is about what a layer below adds, as when a request also waits for a flush. */
function isExplainedBelow(layer: Layer, topology: Topology, layers: ReadonlyMap<string, Layer>): boolean {
  if (layer.added.ms !== undefined) return false;
  const below = [...reach(topology, layer.device.below, 'below')];
  return below.some((name) => (layers.get(name)?.added.ms ?? 0) * LEAD > excessOf(layer));
}

function verdictOnTimes(topology: Topology, layers: ReadonlyMap<string, Layer>): Verdict {
  const topsOver = ({ device }: Layer): Layer[] =>
    [...reach(topology, [device.name], 'above')].flatMap((name) =>
      topology.get(name)!.above.length === 0 ? (layers.get(name) ?? []) : [],
    );
  const matters = (layer: Layer): boolean => topsOver(layer).some((top) => isNoticeable(layer, top));
  const ranked = [...layers.values()]
    .filter((layer) => excessOf(layer) * (layer.total?.requests ?? 0) >= LEAST_TOTAL_MS)
    .filter((layer) => !isExplainedBelow(layer, topology, layers))
    .sort((one, other) => excessOf(other) - excessOf(one));
  const noticeable = ranked.find(matters);
  const first = noticeable ?? ranked[0];
  if (!first) return { kind: 'little' };
  if (excessOf(first) < LEAST_MS) return { kind: 'quick', layer: first };
  if (first.added.ms === undefined) return { kind: 'unplaced', layer: first };

  const runnersUp = ranked
    .slice(ranked.indexOf(first) + 1)
    .filter(({ added }) => (added.ms ?? 0) * LEAD > excessOf(first))
    .filter((layer) => !noticeable || matters(layer));
  return runnersUp.length > 0 ? { kind: 'even', layers: [first, ...runnersUp] } : { kind: 'slow', layer: first };
}

export function verdictOf(topology: Topology, layers: ReadonlyMap<string, Layer>): Verdict {
  const [layer, verdict] = [lowestBlocked(topology, [...layers.values()]), verdictOnTimes(topology, layers)];
  if (!layer) return verdict;
  return {
    kind: 'blocked',
    layer,
    slow: verdict.kind === 'slow' && verdict.layer !== layer ? verdict.layer : undefined,
  };
}

/** The layers that a verdict names. */
export function namedIn(verdict: Verdict): readonly Layer[] {
  if (verdict.kind === 'blocked' && verdict.slow) return [verdict.layer, verdict.slow];
  return verdict.kind === 'even' ? verdict.layers : verdict.kind === 'little' ? [] : [verdict.layer];
}
