const MAX_REASONS = 5;

/** Counts the lines that one scrape skipped, by reason. */
export class SkippedLines {
  private readonly byReason = new Map<string, { first: number; count: number }>();

  add(line: number, reason: string): void {
    const { first = line, count = 0 } = this.byReason.get(reason) ?? {};
    this.byReason.set(reason, { first: Math.min(first, line), count: count + 1 });
  }

  /** One for each reason, with the first line that it applies to. */
  get warnings(): string[] {
    const all = [...this.byReason].sort(([, one], [, other]) => one.first - other.first);
    const shown = all.slice(0, MAX_REASONS).map(([reason, { first, count }]) => {
      return `line ${first}: ${reason}${count > 1 ? ` (${count} lines)` : ''}`;
    });
    const others = all.slice(MAX_REASONS).reduce((sum, [, { count }]) => sum + count, 0);
    return others > 0 ? [...shown, `and ${others} more`] : shown;
  }
}
