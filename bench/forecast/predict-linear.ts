import { execFileSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { packagedProgram } from '../../scripts/guest/packages.js';
import type { UsagePoint } from '../../src/reports/capacity/findings.js';
import { DAY, HOUR } from '../../src/reports/capacity/forecast/history.js';
import { LinearFits } from '../../src/reports/capacity/forecast/statistics.js';

const MINUTE = HOUR / 60;

/** The days until `predict_linear(used[hours], t)` reaches the size, which is a least-squares line through the window. */
export function predictLinearDays(points: readonly UsagePoint[], hours: number): number {
  const { time: end, totalBytes } = points.at(-1)!;
  const window = points.filter(({ time }) => time >= end - hours * HOUR);
  const { slope, intercept } = new LinearFits(
    window.map(({ time }) => (time - end) / DAY),
    window.map(({ usedBytes }) => usedBytes / totalBytes),
  ).fit(0, window.length - 1);
  return intercept >= 1 ? 0 : slope > 0 ? (1 - intercept) / slope : Infinity;
}

/** Throws unless Prometheus's own engine finds the pool full after just those days. Returns how many it compared. */
export function checkWithPromtool(folder: string, points: readonly UsagePoint[], windows: readonly number[]): number {
  const [start, { time: end, totalBytes }] = [points[0]!.time, points.at(-1)!];
  const values = new Array<number | '_'>(Math.round((end - start) / MINUTE) + 1).fill('_');
  for (const { time, usedBytes } of points) values[Math.round((time - start) / MINUTE)] = usedBytes / totalBytes;
  const queries = windows.flatMap((hours) => {
    const days = predictLinearDays(points, hours);
    if (days === 0 || days > 3650) return [];
    // The window is one second longer, because versions of Prometheus differ on whether it includes its start.
    const expr = `abs(predict_linear(used[${hours}h1s], ${days * 86400}) - 1) < bool 1e-6`;
    return [{ expr, eval_time: `${values.length - 1}m`, exp_samples: [{ labels: '{}', value: 1 }] }];
  });
  const test = {
    interval: '1m',
    input_series: [{ series: 'used', values: values.join(' ') }],
    promql_expr_test: queries,
  };
  const file = join(folder, 'predict-linear.yml');
  writeFileSync(file, JSON.stringify({ evaluation_interval: '1d', tests: [test] }));
  const { path, env } = packagedProgram('prometheus', '/usr/bin/promtool');
  execFileSync(path, ['test', 'rules', file], { env });
  return queries.length;
}
