import { table } from '../table.js';
import { syntheticPool } from './histories.js';
import { checkWithPromtool, predictLinearDays } from './predict-linear.js';
import { marksOf, ourPrediction, scoreOf, type Marks } from './score.js';

/** The method was tuned on lower seeds. Raise this after studying a wrong forecast, so that the test stays blind. */
const FIRST_SEED = 6_000_000;
const POOLS = 4200;
const CHECKED_POOLS = 14;
const WINDOW_HOURS = [1, 6, 24, 72, 168, 336, 720];
const QUESTIONS = [
  'Full within 7 days, and called critical',
  'Safe, and left alone',
  'Date within a quarter',
  'Date within the range',
];

const percents = (score: readonly number[]): string[] =>
  score.map((value) => (Number.isNaN(value) ? '-' : `${value.toFixed(1)}%`));

export function benchForecast(folder: string): void {
  const results: { groups: string[]; ours: Marks; theirs: Marks[] }[] = [];
  let checked = 0;
  for (let index = 0; index < POOLS; index++) {
    const { kind, traits, points, daysLeft } = syntheticPool(FIRST_SEED + index);
    if (index < CHECKED_POOLS) checked += checkWithPromtool(folder, points, WINDOW_HOURS);
    results.push({
      groups: [kind, ...traits.map((trait) => `with ${trait}`)],
      ours: marksOf(daysLeft, ourPrediction(points)),
      theirs: WINDOW_HOURS.map((hours) => marksOf(daysLeft, { days: predictLinearDays(points, hours) })),
    });
  }

  const row = table(`The forecast of ${POOLS} made-up pools`, 'Method', ...QUESTIONS);
  row('Ours', ...percents(scoreOf(results.map(({ ours }) => ours))));
  WINDOW_HOURS.forEach((hours, index) => {
    const score = scoreOf(results.map(({ theirs }) => theirs[index]!));
    row(`predict_linear over ${hours < 24 ? `${hours} h` : `${hours / 24} d`}`, ...percents(score));
  });
  console.log(`\npromtool agreed with all ${checked} predictions that it was asked for.`);

  const groupRow = table('Ours, by the kind of history', 'History', 'Pools', ...QUESTIONS);
  for (const group of [...new Set(results.flatMap(({ groups }) => groups))].sort()) {
    const marks = results.filter(({ groups }) => groups.includes(group)).map(({ ours }) => ours);
    groupRow(group, marks.length, ...percents(scoreOf(marks)));
  }
}
