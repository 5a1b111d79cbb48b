import type { UsagePoint } from '../../src/reports/capacity/findings.js';
import { forecastOf, recentHistory } from '../../src/reports/capacity/forecast/forecast.js';
import { DAY } from '../../src/reports/capacity/forecast/history.js';

const [CRITICAL_DAYS, WARNING_DAYS, SAFE_DAYS] = [7, 30, 45];
/** A pool that fills this close to the threshold may fairly fall on either side. */
const BORDER = 0.9;
const AN_HOUR = 1 / 24;

/** In days left. */
export interface Prediction {
  readonly days: number;
  readonly range?: readonly [number, number];
}

export function ourPrediction(points: readonly UsagePoint[]): Prediction {
  const history = recentHistory();
  for (const point of points) history.add(point);
  const forecast = forecastOf(history.points());
  const { time, usedBytes, totalBytes } = points.at(-1)!;
  // The report calls a full pool critical whatever its forecast.
  if (forecast.kind !== 'filling') {
    const days = usedBytes >= totalBytes ? 0 : Infinity;
    return { days, range: [days, days] };
  }
  const { daysLeft, earliestAt, latestAt = Infinity } = forecast;
  return { days: daysLeft, range: [(earliestAt - time) / DAY, (latestAt - time) / DAY] };
}

/** Whether each question was answered rightly. Undefined where it does not apply to the pool. */
export type Marks = readonly (boolean | undefined)[];

export function marksOf(truth: number, { days, range }: Prediction): Marks {
  const isDated = truth <= WARNING_DAYS;
  return [
    truth <= BORDER * CRITICAL_DAYS ? days <= CRITICAL_DAYS : undefined,
    truth > SAFE_DAYS ? days > WARNING_DAYS : undefined,
    isDated ? Math.abs(days - truth) <= Math.max(truth / 4, AN_HOUR) : undefined,
    isDated && range ? range[0] - AN_HOUR <= truth && truth <= range[1] + AN_HOUR : undefined,
  ];
}

/** The percent of right answers to each question. */
export function scoreOf(marks: readonly Marks[]): number[] {
  return marks[0]!.map((_, question) => {
    const answers = marks.map((each) => each[question]).filter((mark) => mark !== undefined);
    return (100 * answers.filter(Boolean).length) / answers.length;
  });
}
