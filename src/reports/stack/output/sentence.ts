import { counted } from '../../output/format.js';
import { waitOf } from '../intervals/activity.js';
import type { Layer } from '../layers/layers.js';
import { countsLate, isCache } from '../layers/targets.js';
import { reach } from '../topology.js';
import { blockingFinding, excessOf, LEAST_MS } from '../verdict.js';
import type { View } from '../view.js';
import { caveatsText, msText, namesText, stateText } from './messages.js';

const NONE = 'No layer stands out';
const UNKNOWN = 'Cannot tell which layer adds the most';

function subjectOf({ device }: Layer): string {
  return `${device.name} (${device.kind})`;
}

function lowersOf({ layers }: View, { device }: Layer): Layer[] {
  return device.below.map((name) => layers.get(name)!);
}

function blockedText(view: View, layer: Layer): string {
  const finding = blockingFinding(layer);
  const what = finding ? `${finding.summary}, so requests wait` : `${stateText(layer)}, so requests waited`;
  const late = lowersOf(view, layer).filter(({ device }) => countsLate(device));
  const isUnsure = layer.state === 'hung' && layer.findings.every(({ kind }) => kind === 'hung') && late.length > 0;
  return `${subjectOf(layer)} ${what} there${isUnsure ? ` or in ${namesText(late)} below it` : ''}`;
}

function slowText(view: View, layer: Layer): string {
  const { added, device } = layer;
  const amount = `${subjectOf(layer)} adds the most: ${added.caveats.length > 0 ? 'about ' : ''}${msText(added.ms!)} ms to each request`;
  const unmeasured = lowersOf(view, layer).filter(({ state }) => state === 'unmeasured');
  if (added.caveats.includes('includes-below')) {
    return `${amount}, together with ${unmeasured.length > 0 ? namesText(unmeasured) : 'what lies'} below it`;
  }
  const holders = [...reach(view.topology, device.above, 'above')];
  const cache = holders.find((name) => view.layers.has(name) && isCache(view.topology.get(name)!));
  const estimate = added.caveats.length > 0 ? ` (${caveatsText(layer)})` : '';
  return `${amount}${estimate}${cache ? `, of which ${cache} may hide some` : ''}`;
}

/** The devices whose values are missing or incomplete. Loop devices and the like never have any. */
function missingValuesIn({ layers }: View): string | undefined {
  const incomplete = [...layers.values()].filter(
    ({ state, device, added }) =>
      ['waiting', 'reset', 'partial'].includes(state) ||
      (state === 'unmeasured' && device.family === 'dm') ||
      added.caveats.includes('changed'),
  );
  const [first] = incomplete;
  if (!first) return undefined;
  const more =
    incomplete.length > 1 ? `, and values are lacking for ${counted(incomplete.length - 1, 'more device')}` : '';
  return `${first.device.name} ${stateText(first) ?? 'had its table changed'}${more}`;
}

function noneText(view: View): string {
  const { verdict, layers } = view;
  if (verdict.kind === 'even') {
    const [most, least] = [verdict.layers[0]!, verdict.layers.at(-1)!].map((layer) => msText(excessOf(layer)));
    return `${NONE}: ${namesText(verdict.layers)} add ${least === most ? most : `${least} to ${most}`} ms each`;
  }
  if (verdict.kind === 'quick') return `${NONE}: none adds ${LEAST_MS} ms to a request`;
  const isIdle = [...layers.values()].every(({ total }) => !total?.requests);
  return `${NONE}: ${isIdle ? 'no request was completed' : 'the waits were too few or too short to tell'}`;
}

function mainText(view: View): string {
  const { verdict } = view;
  if (verdict.kind === 'blocked') {
    const rest = verdict.slow ? `; of those that were completed, ${slowText(view, verdict.slow)}` : '';
    return blockedText(view, verdict.layer) + rest;
  }
  const missing = missingValuesIn(view);
  if (verdict.kind === 'slow') return slowText(view, verdict.layer) + (missing ? `, but ${missing}` : '');
  if (verdict.kind !== 'unplaced') return missing ? `${UNKNOWN}: ${missing}` : noneText(view);
  const { layer } = verdict;
  const excess = `${msText(excessOf(layer))} ms more than the mean of ${namesText(lowersOf(view, layer))}`;
  return `${UNKNOWN}: ${layer.device.name} waits ${msText(waitOf(layer.total!))} ms, ${excess} (${caveatsText(layer)})`;
}

/** The last line of a tree. It never reads as health where a value is missing or the check has a finding. */
export function sentenceOf(view: View): string {
  const findings = [...view.layers.values()].reduce((sum, layer) => sum + layer.findings.length, view.general.length);
  const isMentioned = findings === 0 || view.verdict.kind === 'blocked';
  return `${mainText(view)}${isMentioned ? '' : `; "pcp dmstats check" has ${counted(findings, 'finding')}`}.`;
}
