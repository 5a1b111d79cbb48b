import type { InstanceList } from '../../native/pmda.js';
import type { Family } from '../declare/family.js';
import { firstWord } from './instance-domain.js';

export const NO_INSTANCES: InstanceList = { names: [], numbers: new Int32Array(0) };

/** Merges lists. Where two instances share a number or a first word, the earlier one stays. */
export function unionOf(lists: readonly InstanceList[]): InstanceList {
  if (lists.length === 1) return lists[0]!;
  const byNumber = new Map<number, string>();
  const words = new Set<string>();
  for (const { names, numbers } of lists) {
    numbers.forEach((number, index) => {
      const name = names[index]!;
      if (!byNumber.has(number) && words.size < words.add(firstWord(name)).size) byNumber.set(number, name);
    });
  }
  return { names: [...byNumber.values()], numbers: Int32Array.from(byNumber.keys()) };
}

interface Lists {
  complete: InstanceList;
  /** From a later reading, which may have left out instances that its client did not ask for. */
  partial: InstanceList;
}

/** The instances from the last successful readings of one indom. */
export class LastKnownInstances {
  private readonly byFamily = new WeakMap<Family, Lists>();
  private latest: Lists | undefined;

  record(family: Family, { names, numbers }: InstanceList, isComplete: boolean): void {
    const lists = this.byFamily.get(family) ?? { complete: NO_INSTANCES, partial: NO_INSTANCES };
    this.byFamily.set(family, (this.latest = lists));
    if (isComplete && lists.complete.names !== names) lists.complete = { names, numbers };
    lists.partial = isComplete ? NO_INSTANCES : { names, numbers };
  }

  /** Falls back to the family that was read last, because a new family object may have replaced it. */
  listOf(family?: Family): InstanceList | undefined {
    const lists = (family && this.byFamily.get(family)) ?? this.latest;
    return lists && (lists.partial === NO_INSTANCES ? lists.complete : unionOf([lists.partial, lists.complete]));
  }
}
