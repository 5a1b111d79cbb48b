import { counter, family, fixed, log, text, type Family } from '../../pmda/index.js';

/** How a source has fared. It outlasts changes to the source's file, so that no counter goes back. */
export class SourceRecord {
  calls = 0;
  fetchMs = 0;
  parseMs = 0;
  statusCode = 0;

  constructor(
    readonly name: string,
    readonly cluster: number,
    public status: string,
    private readonly total?: SourceRecord,
  ) {}

  count(what: 'calls' | 'fetchMs' | 'parseMs', amount: number): void {
    this[what] += amount;
    this.total?.count(what, amount);
  }
}

export function controlFamilies(records: () => readonly SourceRecord[]): Family[] {
  const perSource = family({
    read: records,
    indom: {
      serial: 0,
      help: 'The sources in config.d',
      details: 'The instance "control" holds the totals of all sources.',
      name: (record) => record.name,
      number: (record) => record.cluster,
    },
    metrics: {
      'openmetrics.control.calls': counter(1, 'count', 'Readings of each source', (record) => record.calls, {
        details: 'Those that failed are counted too.',
      }),
      'openmetrics.control.fetch_time': counter(
        2,
        'millisec',
        'Time spent waiting for each source',
        (record) => Math.floor(record.fetchMs),
        { details: 'Sources are read side by side, so the total can grow faster than the clock.' },
      ),
      'openmetrics.control.parse_time': counter(
        3,
        'millisec',
        'Time spent parsing each source',
        (record) => Math.floor(record.parseMs),
        { details: 'All sources are parsed on one thread, so a slow one holds up the others.' },
      ),
      'openmetrics.control.status': text(5, 'How the last reading ended', (record) => record.status, {
        details:
          '"success", the cause after "incomplete:" (some values were lost) or "failed:" (all were), or "unknown" before the first.',
      }),
      'openmetrics.control.status_code': fixed(6, 'none', 'The last HTTP status', (record) => record.statusCode, {
        type: 'i32',
        details: '0 for a file, a script, and a server that did not answer.',
      }),
    },
  });
  const debug = family({
    metrics: {
      'openmetrics.control.debug': fixed(4, 'none', 'Whether debug logging is on', () => Number(log.debugging), {
        type: 'u32',
        details: "Store 1 with pmstore to have each reading written to the agent's log, and 0 to stop that.",
        store: (value) => void (log.debugging = value !== 0),
      }),
    },
  });
  return [perSource, debug];
}
