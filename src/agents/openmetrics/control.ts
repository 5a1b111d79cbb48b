import { counter, debugMetric, family, fixed, text, type Family } from '../../pmda/index.js';

/** A source's counters and status, kept across changes to its file so that no counter decreases. */
export class SourceStats {
  calls = 0;
  fetchMs = 0;
  parseMs = 0;
  statusCode = 0;
  /** Problems with metric names or descriptors, which outlast a single scrape. */
  warnings: string[] = [];

  constructor(
    readonly name: string,
    readonly cluster: number,
    public status: string,
    private readonly total?: SourceStats,
  ) {}

  count(what: 'calls' | 'fetchMs' | 'parseMs', amount: number): void {
    this[what] += amount;
    this.total?.count(what, amount);
  }
}

function statusOf({ status, warnings }: SourceStats): string {
  if (warnings.length === 0) return status;
  const shown = warnings.slice(0, 3).join('; ') + (warnings.length > 3 ? `; and ${warnings.length - 3} more` : '');
  return status === 'success' ? `incomplete: ${shown}` : `${status}; ${shown}`;
}

export function controlFamilies(root: string, allStats: () => readonly SourceStats[]): Family[] {
  const perSource = family({
    read: allStats,
    indom: {
      serial: 0,
      help: 'The sources in config.d',
      details: 'The instance "control" holds the totals of all sources.',
      name: (stats) => stats.name,
      number: (stats) => stats.cluster,
    },
    metrics: {
      [`${root}.control.calls`]: counter(1, 'count', 'Readings of each source', (stats) => stats.calls, {
        details: 'Those that failed are counted too.',
      }),
      [`${root}.control.fetch_time`]: counter(
        2,
        'millisec',
        'Time spent waiting for each source',
        (stats) => Math.floor(stats.fetchMs),
        { details: 'Sources are read side by side, so the total can grow faster than the clock.' },
      ),
      [`${root}.control.parse_time`]: counter(
        3,
        'millisec',
        'Time spent parsing each source',
        (stats) => Math.floor(stats.parseMs),
        { details: 'All sources are parsed on one thread, so a slow one holds up the others.' },
      ),
      [`${root}.control.status`]: text(5, 'How the last reading ended', statusOf, {
        details:
          '"success", the cause after "incomplete:" (some values were lost) or "failed:" (all were), or "unknown" before the first.',
      }),
      [`${root}.control.status_code`]: fixed(6, 'none', 'The last HTTP status', (stats) => stats.statusCode, {
        type: 'i32',
        details: '0 for a file, a script, and a server that did not answer.',
      }),
    },
  });
  const debug = family({
    metrics: { [`${root}.control.debug`]: debugMetric(4, { semantics: 'discrete', acceptsAnyValue: true }) },
  });
  return [perSource, debug];
}
