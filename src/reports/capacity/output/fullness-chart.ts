import { BYTE_UNITS, byteUnitOf } from '../../output/format.js';
import { isoTime, SECOND } from '../../output/clock.js';
import type { Findings, Store, UsagePoint } from '../findings.js';
import { gapsAmong, spansBetween, type Span } from '../../output/page/gaps.js';
import { HEIGHT, plotHtml, rounded, WIDTH, xOf, type LegendEntry } from '../../output/page/plot.js';

const DAY = 86_400 * SECOND;
const [USED, SIZE, FORECAST, RANGE] = ['#1f6fb2', '#555c66', '#c2410c', '#f9d9c3'];
/** A forecast is drawn for at most this many times the span of the data, which would otherwise shrink to nothing. */
const LONGEST_FORECAST = 3;
const SHORTEST_FORECAST = 0.2;

type Point = readonly [time: number, bytes: number];

interface Projection {
  readonly end: number;
  readonly line: readonly Point[];
  readonly range: readonly Point[];
}

function projectionOf({ history, forecast }: Store): Projection {
  const { time, usedBytes, totalBytes } = history.at(-1)!;
  const span = time - history[0]!.time;
  if (forecast.kind === 'too-little-data') return { end: time, line: [], range: [] };
  const soonest = time + SHORTEST_FORECAST * span;
  if (forecast.kind === 'steady') {
    const then = Math.max(0, usedBytes + (forecast.bytesPerDay * (soonest - time)) / DAY);
    return {
      end: soonest,
      line: [
        [time, usedBytes],
        [soonest, Math.min(then, totalBytes)],
      ],
      range: [],
    };
  }
  const { fullAt, earliestAt, latestAt, bytesPerDay, daysLeft } = forecast;
  const wanted = time + 1.05 * Math.min((latestAt ?? Infinity) - time, 2 * (fullAt - time));
  const end = Math.max(soonest, Math.min(wanted, time + LONGEST_FORECAST * span));
  // A store is full when its peaks are, so the line starts from those.
  const peak = Math.max(...history.filter((point) => point.time >= time - 7 * DAY).map((point) => point.usedBytes));
  const from: Point = [time, Math.max(usedBytes, Math.min(peak, totalBytes - Math.max(0, bytesPerDay) * daysLeft))];
  const far = Math.max(end, earliestAt);
  const slowest: Point[] =
    latestAt === undefined
      ? [
          [far, totalBytes],
          [far, from[1]],
        ]
      : [[latestAt, totalBytes]];
  return { end, line: [from, [fullAt, totalBytes]], range: [from, [earliestAt, totalBytes], ...slowest] };
}

/** The runs of points between the gaps. */
function runsOf(history: readonly UsagePoint[], gaps: readonly Span[]): UsagePoint[][] {
  const runs: UsagePoint[][] = [];
  for (const point of history) {
    if (runs.length === 0 || gaps.some(([, end]) => end === point.time)) runs.push([]);
    runs.at(-1)!.push(point);
  }
  return runs;
}

function sizeSteps(run: readonly UsagePoint[]): Point[] {
  return run.flatMap(({ time, totalBytes }, index): Point[] => {
    const before = run[index - 1]?.totalBytes ?? totalBytes;
    const isCorner = before !== totalBytes || index === 0 || index === run.length - 1;
    return isCorner
      ? [
          [time, before],
          [time, totalBytes],
        ]
      : [];
  });
}

/** Round amounts from 0 up to `top`, with their labels. */
function levelsUpTo(top: number): [bytes: number, label: string][] {
  const power = byteUnitOf(top / 2);
  const units = top / 1024 ** power;
  const decade = 10 ** Math.floor(Math.log10(units / 5));
  const step = [1, 2, 5, 10].map((factor) => factor * decade).find((each) => units / each < 6)!;
  return Array.from({ length: Math.floor(units / step) + 1 }, (_, index) => {
    const amount = Number((index * step).toPrecision(3));
    return [amount * 1024 ** power, index === 0 ? '0' : `${amount} ${BYTE_UNITS[power]}`];
  });
}

/** The forecast in words, with its range and its reason. */
export function forecastText({ forecast }: Store, zone: string | undefined): string {
  const reason = forecast.reason.replace(/^./, (first) => first.toUpperCase());
  if (forecast.kind !== 'filling') return `${reason}.`;
  const { fullAt, earliestAt, latestAt, daysLeft } = forecast;
  if (daysLeft <= 0) return `Full now. ${reason}.`;
  const when = (time: number): string =>
    isoTime(time, zone)
      .slice(0, daysLeft < 2 || (latestAt ?? Infinity) - earliestAt < DAY ? 16 : 10)
      .replace('T', ' ');
  const range =
    latestAt === undefined
      ? `${when(earliestAt)} at the earliest, perhaps never`
      : `between ${when(earliestAt)} and ${when(latestAt)}`;
  return `Full on ${when(fullAt)} (${range}). ${reason}.`;
}

/** The store's history must not be empty. */
export function fullnessChart(store: Store, { end, zone }: Findings): string {
  const { history } = store;
  const last = history.at(-1)!;
  const future = projectionOf(store);
  const axis = { start: history[0]!.time, end: Math.max(future.end, end, history[0]!.time + SECOND), zone };
  const top = 1.04 * Math.max(1, ...history.flatMap(({ usedBytes, totalBytes }) => [usedBytes, totalBytes]));
  const yOf = (bytes: number): number => rounded(HEIGHT * (1 - bytes / top));
  const outline = (points: readonly Point[]): string =>
    `M${points.map(([time, bytes]) => `${xOf(axis, time)} ${yOf(bytes)}`).join('L')}`;
  // The final segment of length 0 makes a single point visible as a dot.
  const line = (name: string, color: string, points: readonly Point[], more = ''): string =>
    `<path class="${name}" fill="none" stroke="${color}" stroke-width="${points.length > 1 ? 1.5 : 5}" stroke-linejoin="round" stroke-linecap="round"${more} d="${outline(points)}h0"/>`;

  const gaps = gapsAmong(spansBetween([...history.map(({ time }) => time), ...(end > last.time ? [end] : [])]));
  const levels = levelsUpTo(top);
  const shapes = [`<path stroke="#e1e4e8" d="${levels.map(([bytes]) => `M0 ${yOf(bytes)}H${WIDTH}`).join('')}"/>`];
  const legend: LegendEntry[] = [
    [USED, 'Used'],
    [SIZE, 'Size'],
  ];
  if (future.range.length > 0) shapes.push(`<path class="range" fill="${RANGE}" d="${outline(future.range)}z"/>`);
  for (const run of runsOf(history, gaps)) {
    const used = run.map(({ time, usedBytes }): Point => [time, usedBytes]);
    const area = outline([[run[0]!.time, 0], ...used, [run.at(-1)!.time, 0]]);
    shapes.push(
      `<path fill="${USED}" opacity=".15" d="${area}z"/>`,
      line('size', SIZE, sizeSteps(run)),
      line('used', USED, used),
    );
  }
  if (future.line.length > 0) {
    shapes.push(
      line('size', SIZE, [
        [last.time, last.totalBytes],
        [axis.end, last.totalBytes],
      ]),
    );
    shapes.push(line('forecast', FORECAST, future.line, ' stroke-dasharray="5 4"'));
    legend.push([FORECAST, 'Forecast']);
  }
  if (future.range.length > 0) legend.push([RANGE, 'Range']);
  const labels = levels.map(([bytes, label]) => [yOf(bytes), label] as const);
  return plotHtml({
    axis,
    description: 'Used space and size over time',
    labels,
    shapes: shapes.join(''),
    gaps,
    legend,
  });
}
