import { QUOTED, unescaped } from './series.js';

const MAX_NAMES = 250_000;
const OF_FAMILY = new RegExp(`^#\\s+(HELP|TYPE|UNIT)\\s+(?:${QUOTED}|(\\S+))`);
const OF_PCP = /^#\s+(PCP5?)\s/;
/** What each type adds to its family's name in the names of its samples. */
const SUFFIXES = new Map([
  ['counter', ['_total', '_created']],
  ['histogram', ['_bucket', '_count', '_sum', '_created']],
  ['gaugehistogram', ['_bucket', '_gcount', '_gsum', '_count', '_sum']],
  ['summary', ['_count', '_sum', '_created']],
  ['info', ['_info']],
]);

/** The comments about one metric, without their keywords. HELP, TYPE and UNIT also omit the family's name. */
export type Comments = Partial<Record<'HELP' | 'TYPE' | 'UNIT' | 'PCP' | 'PCP5', string>>;

/** The comments of one text, by the metric that each is about. */
export class CommentIndex {
  private readonly byName = new Map<string, Comments>();
  private pending: Comments | undefined;

  add(line: string): void {
    const [opening, keyword, quoted, bare] = OF_FAMILY.exec(line) ?? [];
    if (opening !== undefined) {
      this.entryOf(bare ?? unescaped(quoted!))[keyword as keyof Comments] = line.slice(opening.length).trim();
      return;
    }
    const pcp = OF_PCP.exec(line);
    if (pcp) this.pending = { [pcp[1]!]: line.slice(pcp[0].length) };
  }

  get hasPending(): boolean {
    return this.pending !== undefined;
  }

  /** A PCP or PCP5 comment holds the metric's PCP name, not its sample name, so it applies to the next sample. */
  givePendingTo(name: string): void {
    Object.assign(this.entryOf(name), this.pending);
    this.pending = undefined;
  }

  about(name: string): Comments {
    const own = this.byName.get(name) ?? {};
    const suffixAt = name.lastIndexOf('_');
    // pmwebd gives a counter's TYPE under the sample's name, and its HELP under the family's.
    const { HELP, TYPE = own.TYPE ?? '', UNIT } = this.byName.get(name.slice(0, suffixAt)) ?? {};
    const isMember = TYPE === (own.TYPE ?? TYPE) && SUFFIXES.get(TYPE)?.includes(name.slice(suffixAt));
    return isMember ? { HELP, TYPE, UNIT, ...own } : own;
  }

  private entryOf(name: string): Comments {
    let entry = this.byName.get(name);
    if (!entry) this.byName.set(name, (entry = {}));
    if (this.byName.size > MAX_NAMES) throw new Error(`it has comments on more than ${MAX_NAMES} metrics`);
    return entry;
  }
}
