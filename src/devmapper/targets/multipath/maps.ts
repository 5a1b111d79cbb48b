import type { Device } from '../../devices.js';
import { ParseError } from '../../faults.js';
import { sameElements } from '../../same-elements.js';
import type { TargetKind } from '../read/reader.js';
import { soleTarget } from '../read/status-line.js';
import { parseTargetList } from '../read/tables.js';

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
  /** A count followed by that many words. `hardwareHandler` has the same form. */
  readonly features: string;
  readonly hardwareHandler: string;
  readonly groups: readonly PathGroup[];
}

/** The paths come from the status alone, so they survive a table that cannot be parsed. */
export type MapStatus =
  | (Topology & { readonly state: 'complete' })
  | { readonly state: 'paths-only'; readonly groups: readonly PathGroup[]; readonly tableError: string };

export interface MultipathMap {
  readonly status: MapStatus;
  readonly device: Device;
  readonly sectors: bigint;
  readonly readOnly: boolean;
}

const WORD = /^[!-~]+$/;
const COUNT = /^\d{1,6}$/;
const NUMBER = /^\d+:\d+$/;
const GROUP_STATES = { A: 'active', E: 'enabled', D: 'disabled' } as const;

/** Reads the words of a multipath table or status, in which each list is preceded by its length. */
class Tokenizer {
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
    if (word === undefined || !form.test(word)) throw new ParseError(this.what, this.line);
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
    if (this.at < this.words.length) throw new ParseError(this.what, this.line);
    return groups;
  }
}

function parseGroupStatuses(line: string): Omit<PathGroup, 'selector'>[] {
  const words = new Tokenizer('status of a multipath target', line);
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
  const words = new Tokenizer('table of a multipath target', table);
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

export function parseMap(table: string, status: string): MapStatus {
  try {
    return { state: 'complete', ...parseTopology(table, status) };
  } catch (error) {
    const groups = parseGroupStatuses(status).map((group) => ({ ...group, selector: undefined }));
    return { state: 'paths-only', groups, tableError: (error as Error).message };
  }
}

export const multipathMaps: TargetKind<MultipathMap> = {
  types: ['multipath'],
  // A message such as queue_if_no_path alters the table, and raises no event.
  commands: ['table', 'status'],
  parse: (replies, { device }) => {
    const [table, status] = replies.map((reply) => soleTarget(reply, 'multipath'));
    if (!table || !status) return undefined;
    const { readOnly } = parseTargetList(replies[0]!);
    return { device, sectors: status.sectors, readOnly, status: parseMap(table.parameters, status.parameters) };
  },
};
