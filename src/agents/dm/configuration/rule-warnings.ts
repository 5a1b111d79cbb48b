import { lvmNameOf } from '../../../devmapper/names.js';
import { visible } from '../../../text/visible.js';
import type { Configuration, Rule } from './rules.js';

function describe({ line, text }: Rule, warning: string): string {
  return `line ${line}: "${visible(text.slice(0, 80))}" ${warning}`;
}

export function inOrder({ filters, keeps, paths }: Configuration): Rule[] {
  return [...filters, ...keeps, ...paths].sort((first, second) => first.line - second.line);
}

/** A warning for each rule that can never match, unless its pattern is literally one of these device names. */
export function invalidRules(configuration: Configuration, names: readonly string[] = []): string[] {
  return inOrder(configuration)
    .filter(({ problem, text }) => problem && !names.some((name) => text.endsWith(` ${name}`)))
    .map((rule) => describe(rule, `cannot match: ${rule.problem}`));
}

/** Common mistakes are to give only the group or the volume, and to forget that LVM doubles hyphens. */
function hintFor({ matches }: Rule, names: readonly string[]): string {
  for (const name of names) {
    const parts = lvmNameOf({ name, uuid: 'LVM-' });
    if (!parts) continue;
    const { volumeGroup, logicalVolume } = parts;
    if (matches(volumeGroup)) return ` (did you mean ${volumeGroup}/*?)`;
    if (matches(logicalVolume) || matches(`${volumeGroup}-${logicalVolume}`)) {
      return ` (did you mean ${volumeGroup}/${logicalVolume}?)`;
    }
  }
  return '';
}

/** A warning for each valid rule that applies to none of these devices. */
export function unusedRules(configuration: Configuration, names: readonly string[]): string[] {
  const deciders = (rules: readonly Rule[]): (Rule | undefined)[] =>
    names.map((name) => rules.find(({ matches }) => matches(name)));
  const deciding = new Set([configuration.filters, configuration.keeps, configuration.paths].flatMap(deciders));
  return inOrder(configuration).flatMap((rule) => {
    if (rule.problem || deciding.has(rule)) return [];
    if (!names.some(rule.matches)) return describe(rule, `matches no device${hintFor(rule, names)}`);
    // A catch-all "*" rule is meant for future devices, so it gets no warning.
    return rule.text.endsWith(' *') ? [] : describe(rule, 'matches only devices that an earlier line decides');
  });
}
