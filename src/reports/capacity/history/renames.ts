import { otherPoolName, plainPoolName } from '../../source/pool-names.js';
import type { UsagePoint } from '../findings.js';

/** How far usage may move across a change of name, as a share of the size. */
const LARGEST_MOVE = 0.05;

/** A store that has lost its values in the same record in which a new name appeared. */
export interface Vanished {
  readonly name: string;
  readonly formerNames: ReadonlySet<string>;
  /** Its last usage, and the one before. */
  readonly latest: UsagePoint | undefined;
  readonly previous: UsagePoint | undefined;
}

/** The group's and the volume's name. A hyphen within either is doubled. */
function partsOf(name: string): string[] {
  return plainPoolName(name).match(/(?:[^-]|--)+/g) ?? [];
}

/**
 * How different a vanished store is from a new one with this name and usage: 0 is a sure match, and Infinity is none.
 * lvrename and vgrename keep the size, the usage and one half of the name.
 */
export function distance(old: Vanished, name: string, usage: UsagePoint | undefined): number {
  if (otherPoolName(name) === old.name) return 0;
  const { latest, previous } = old;
  // A store seen in only one record may just be logged by another pmlogger group, so it is not matched.
  if (!usage || !latest || !previous || usage.totalBytes !== latest.totalBytes) return Infinity;
  const move = Math.abs(usage.usedBytes - latest.usedBytes) / latest.totalBytes;
  const lastMove = Math.abs(latest.usedBytes - previous.usedBytes) / latest.totalBytes;
  if (move > LARGEST_MOVE + Math.min(2 * lastMove, 2 * LARGEST_MOVE)) return Infinity;
  const parts = partsOf(name);
  const isSimilarName = old.formerNames.has(name) || partsOf(old.name).some((part, index) => part === parts[index]);
  return (isSimilarName ? 1 : 2) + move;
}
