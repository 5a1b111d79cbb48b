import { ctime } from './clock.js';
import { warn } from './print.js';
import type { Source } from '../source/source.js';

const NAMES_SHOWN = 5;

/** Tracks what a report has seen and printed, to explain why it has no rows. */
export class EmptyReport {
  /** Whether a chosen device had an interval, and whether that gave a row. */
  hasIntervals = false;
  hasRows = false;
  private readonly others = new Set<string>();
  private hasMatch = false;
  private hasWarned = false;

  constructor(
    private readonly source: Source,
    private readonly metric: string,
    private readonly pattern: string | undefined,
  ) {}

  /** Notes a name that has values. */
  noteName(name: string, isChosen: boolean): void {
    this.hasMatch ||= isChosen;
    if (!isChosen && this.others.size <= NAMES_SHOWN) this.others.add(name);
  }

  /** A live report warns at once, because it may never end, and goes on, because the device may still appear. */
  warnIfUnmatched(): void {
    if (this.hasMatch || this.hasWarned || this.source.isArchive) return;
    this.hasWarned = true;
    warn(this.whyEmpty());
  }

  /** Call it when the report has ended. */
  warnIfEmpty(): void {
    if (!this.hasRows && (this.hasMatch || !this.hasWarned)) warn(this.whyEmpty());
  }

  private whyEmpty(): string {
    const { source, others, metric } = this;
    if (this.hasIntervals) return 'no rows: every chosen device was idle, and -x noidle drops those';
    if (this.hasMatch) return `no rows: an interval needs two samples of ${metric} in a row${coverageOf(source)}`;
    if (others.size === 0) return `no rows: ${source.description} has no values of ${metric}${coverageOf(source)}`;
    const names = [...others].slice(0, NAMES_SHOWN).join(', ') + (others.size > NAMES_SHOWN ? ' and more' : '');
    return `no rows: -R "${this.pattern}" matches none of ${names}`;
  }
}

/** A clause on the times that an archive covers, and those that were asked for. Empty for a live host. */
export function coverageOf({ bounds: [first, last], start, finish }: Source): string {
  if (last === undefined) return '';
  const window = start > first || finish < last ? ` from ${ctime(start)} to ${ctime(Math.min(finish, last))}` : '';
  return `${window}; the archive covers ${ctime(first)} to ${ctime(last)}`;
}
