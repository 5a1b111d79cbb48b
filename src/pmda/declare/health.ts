import { debugMetric } from './debug-metric.js';
import { family, type Family } from './family.js';
import { counter } from './metric.js';

/** The families with which an agent reports on itself: ROOT.agent.* and ROOT.control.debug. */
export function health({ root, cluster, serial }: { root: string; cluster: number; serial: number }): Family[] {
  const readings = family({
    name: `${root}.agent`,
    cluster,
    read: (request) => request.health(),
    indom: {
      serial,
      help: "The agent's families of metrics",
      details: 'A family is a set of metrics that come from one reading, and so succeed or fail together.',
      name: (record) => record.family,
    },
    metrics: {
      [`${root}.agent.readings`]: counter(0, 'count', 'Readings of each family', (record) => record.readings, {
        details: 'Requests for values, instances or labels that needed the family, whether or not they succeeded.',
      }),
      [`${root}.agent.read_time`]: counter(1, 'microsec', 'Time spent in readings', (record) => record.microseconds, {
        details: 'Elapsed time. Families are read side by side, so their times overlap.',
      }),
      [`${root}.agent.errors`]: counter(2, 'count', 'Readings that failed', (record) => record.errors, {
        details: "Readings that failed in whole or in part. The agent's log has the cause.",
      }),
      [`${root}.agent.timeouts`]: counter(3, 'count', 'Readings that were late', (record) => record.timeouts, {
        details: 'Readings that missed their deadline in whole or in part, or found an earlier one still out.',
      }),
    },
  });
  const control = family({
    name: `${root}.control`,
    cluster,
    metrics: { [`${root}.control.debug`]: debugMetric(4) },
  });
  return [readings, control];
}
