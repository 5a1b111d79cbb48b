import type { Column, RateReport } from './definition.js';

type Kind = 'count' | 'bytes' | 'time';

const COLUMNS: readonly (readonly [heading: string, key: string, leaf: string, kind: Kind])[] = [
  ['r/s', 'reads_per_s', 'read_cnt', 'count'],
  ['w/s', 'writes_per_s', 'write_cnt', 'count'],
  ['kb_r/s', 'read_kb_per_s', 'read_byte_cnt', 'bytes'],
  ['kb_w/s', 'write_kb_per_s', 'write_byte_cnt', 'bytes'],
  ['r_pct', 'read_wait_percent', 'read_ns', 'time'],
  ['w_pct', 'write_wait_percent', 'write_ns', 'time'],
  ['o_pct', 'all_wait_percent', 'io_ns', 'time'],
  ['Rs/s', 'residuals_per_s', 'resid_cnt', 'count'],
  ['o_cnt', 'others_per_s', 'other_cnt', 'count'],
];

const RATES: Record<Kind, (increase: number, seconds: number) => number> = {
  count: (increase, seconds) => increase / seconds,
  bytes: (increase, seconds) => increase / seconds / 1000,
  time: (increase, seconds) => (100 * increase) / 1e9 / seconds,
};

const columns = COLUMNS.map(([heading, key, , kind]): Column => ({
  heading,
  key,
  layout: (precision) => [Math.max(6, precision + 5), kind === 'bytes' ? 'truncated' : precision],
}));

export const tapestat: RateReport = {
  name: 'tapestat',
  about: `Requests, throughput and waiting time of each tape drive, once a second.
-x t adds the time, -x h drops the headings, and -x noidle drops idle drives.`,
  tables: {
    '': {
      metrics: COLUMNS.map(([, , leaf]) => `tape.dev.${leaf}`),
      remedy: "tape.dev comes from PCP's linux agent, and an archive must have recorded it",
      columns,
      compute: (increases, seconds, rates) =>
        COLUMNS.forEach(([, , , kind], metric) => (rates[metric] = RATES[kind](increases[metric]!, seconds))),
      activityColumns: 4,
    },
  },
  // The stock tool counts it too, and scripts rely on the number of lines.
  countsFirstSample: true,
};
