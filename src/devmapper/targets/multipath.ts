import type { Device } from '../devices.js';
import { NotUnderstood } from '../faults.js';
import { sameElements } from '../same-elements.js';
import type { TargetKind } from './reader.js';
import { soleTarget } from './status.js';
import { parseTargetList } from './tables.js';

export interface Path {
  /** MAJOR:MINOR */
  readonly number: string;
  readonly failed: boolean;
}

export interface PathGroup {
  /** With its arguments, such as "service-time 0". Undefined if the table was replaced in mid-reading. */
  readonly selector: string | undefined;
  readonly state: 'active' | 'enabled' | 'disabled';
  readonly paths: readonly Path[];
}

export interface Topology {
  /** A count, then that many words, as is `hardwareHandler`. */
  readonly features: string;
  readonly hardwareHandler: string;
  readonly groups: readonly PathGroup[];
}

export interface MultipathMap extends Topology {
  readonly device: Device;
  readonly sectors: bigint;
  readonly readOnly: boolean;
}

const WORD = /^[!-~]+$/;
const COUNT = /^\d{1,6}$/;
const NUMBER = /^\d+:\d+$/;
const GROUP_STATES = { A: 'active', E: 'enabled', D: 'disabled' } as const;

/** Hands out the words of a line in which each list follows its length. */
class Words {
  private readonly words: readonly string[];
  private at = 0;

  constructor(
    private readonly what: string,
    private readonly line: string,
  ) {
    this.words = line.split(' ');
  }

  next(form: RegExp = WORD): string {
    const word = this.words[this.at++];
    if (word === undefined || !form.test(word)) throw new NotUnderstood(this.what, this.line);
    return word;
  }

  count(): number {
    return Number(this.next(COUNT));
  }

  repeat<Item>(count: number, read: () => Item): Item[] {
    const items: Item[] = [];
    while (items.length < count) items.push(read());
    return items;
  }

  list(): string {
    const count = this.count();
    return [count, ...this.repeat(count, () => this.next())].join(' ');
  }

  /** A group's paths. Each ends in words of the selector's own. */
  paths<Item>(read: () => Item): Item[] {
    const [count, selectorWords] = [this.count(), this.count()];
    return this.repeat(count, () => {
      const path = read();
      this.repeat(selectorWords, () => this.next());
      return path;
    });
  }

  /** The rest of the line. */
  groups<Item>(read: () => Item): Item[] {
    const [count] = [this.count(), this.count()];
    const groups = this.repeat(count, read);
    if (this.at < this.words.length) throw new NotUnderstood(this.what, this.line);
    return groups;
  }
}

function parseGroupStatuses(line: string): Omit<PathGroup, 'selector'>[] {
  const words = new Words('status of a multipath target', line);
  words.repeat(2, () => words.list());
  return words.groups(() => {
    const state = GROUP_STATES[words.next(/^[AED]$/) as keyof typeof GROUP_STATES];
    words.list();
    const paths = words.paths(() => {
      const [number, letter] = [words.next(NUMBER), words.next(/^[AF]$/), words.next(/^\d+$/)];
      return { number, failed: letter === 'F' };
    });
    return { state, paths };
  });
}

export function parseTopology(table: string, status: string): Topology {
  const words = new Words('table of a multipath target', table);
  const [features, hardwareHandler] = [words.list(), words.list()];
  const loaded = words.groups(() => ({
    selector: `${words.next()} ${words.list()}`,
    numbers: words.paths(() => words.next(NUMBER)),
  }));
  // multipathd loads a new table when a path comes or goes, which can fall between the two replies.
  const groups = parseGroupStatuses(status).map(({ state, paths }, index) => {
    const numbers = paths.map(({ number }) => number);
    const group = loaded[index];
    return { selector: group && sameElements(group.numbers, numbers) ? group.selector : undefined, state, paths };
  });
  return { features, hardwareHandler, groups };
}

export const multipathMaps: TargetKind<MultipathMap> = {
  types: ['multipath'],
  // A message such as queue_if_no_path alters the table, and raises no event.
  asks: ['table', 'status'],
  parse: (replies, { device }) => {
    const [table, status] = replies.map((reply) => soleTarget(reply, 'multipath'));
    if (!table || !status) return undefined;
    const { readOnly } = parseTargetList(replies[0]!);
    return { device, sectors: status.sectors, readOnly, ...parseTopology(table.parameters, status.parameters) };
  },
};
