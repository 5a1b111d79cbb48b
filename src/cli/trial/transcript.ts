import { readFileSync } from 'node:fs';
import type { FetchedNames } from '../../pmda/runtime/trial.js';
import { visible } from '../../text/visible.js';

const METRIC = /^ {2}(\d+\.\d+\.\d+) \(.*?\): (.*)/;
const UNNAMED = /^( +inst \[(\d+) or )\?\?\?\]/;
const WITHOUT_ERROR = /^(numval: \d|No values returned)/;
const FAULT = /^(Error\b|Unexpected PDU|\w+: (\w+ )?failed)|\^ at or near here$/;

/** What dbpmda prints, with the names of instances filled in. */
export class Transcript {
  hasErrors = false;
  private names: ReadonlyMap<number, string> | undefined;
  private readonly namesByPmid = new Map<string, Map<number, string>>();
  private bytesRead = 0;
  private unfinished = '';

  constructor(private readonly namesFile: string) {}

  /** The text to show for this piece. Only indented lines are rewritten, so a prompt or an echo is not held back. */
  add(piece: string): string {
    const shown = this.isHolding ? 0 : this.unfinished.length;
    const lines = (this.unfinished + piece).split('\n');
    this.unfinished = lines.pop()!;
    const text = lines.map((line) => `${this.rewrite(line)}\n`).join('') + (this.isHolding ? '' : this.unfinished);
    return text.slice(shown);
  }

  end(): string {
    const last = this.rewrite(this.unfinished);
    return this.isHolding ? last : '';
  }

  private get isHolding(): boolean {
    return this.unfinished.startsWith(' ');
  }

  private rewrite(line: string): string {
    const [, pmid, outcome] = METRIC.exec(line) ?? [];
    if (pmid !== undefined) this.names = this.namesOf(pmid);
    if (outcome === undefined ? FAULT.test(line.replace(/^\S*> /, '')) : !WITHOUT_ERROR.test(outcome))
      this.hasErrors = true;
    return line.replace(UNNAMED, (whole, lead: string, number: string) => {
      const name = this.names?.get(Number(number));
      return name === undefined ? whole : `${lead}"${visible(name)}"]`;
    });
  }

  private namesOf(pmid: string): ReadonlyMap<number, string> | undefined {
    const bytes = readFileSync(this.namesFile);
    const end = bytes.lastIndexOf('\n') + 1;
    for (const line of bytes.toString('utf8', this.bytesRead, end).split('\n').slice(0, -1)) {
      const [fetched, names] = JSON.parse(line) as FetchedNames;
      this.namesByPmid.set(fetched, new Map([...(this.namesByPmid.get(fetched) ?? []), ...names]));
    }
    this.bytesRead = end;
    return this.namesByPmid.get(pmid);
  }
}
