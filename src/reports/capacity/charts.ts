import type * as ECharts from 'echarts';
import { formatNanoseconds } from '../bins.js';
import { isoTime, SECOND } from '../clock.js';
import { BYTE_UNITS, powerOf } from './cells.js';
import type { Heatmap, Store, UsagePoint } from './findings.js';

// No name of a device goes into a chart: the page sets those, as text.

// One file, where the package's own entry would load hundreds.
const BUNDLE = 'echarts/dist/echarts.esm.min';
const echarts = (await import(BUNDLE)) as typeof ECharts;

const DAY = 86_400 * SECOND;
const SHADES = ['#fdf3c4', '#f6b24b', '#d9542b', '#5c1237'];
const DECADES = 4;
/** A forecast is drawn for at most this many times the span of the data, which would otherwise shrink to nothing. */
const LONGEST_FORECAST = 3;

function render(option: ECharts.EChartsOption): string {
  const chart = echarts.init(null, null, { renderer: 'svg', ssr: true, width: 540, height: 240 });
  try {
    chart.setOption({ animation: false, useUTC: true, textStyle: { fontFamily: 'sans-serif' }, ...option });
    return chart.renderToSVGString();
  } finally {
    chart.dispose();
  }
}

/** The library knows only UTC and the process's zone, so it is given the report's wall clock as if that were UTC. */
function wallClock(time: number): number {
  return Date.parse(`${isoTime(time).slice(0, 23)}Z`);
}

function timeAxis(): ECharts.XAXisComponentOption {
  return {
    type: 'time',
    splitNumber: 5,
    axisLabel: { hideOverlap: true, formatter: { day: '{MMM} {d}', month: '{MMM} {d}' } },
  };
}

function projection({ history, forecast }: Store): UsagePoint[] {
  const last = history.at(-1)!;
  if (forecast.kind !== 'filling') return [];
  const time = Math.min(forecast.fullAt, last.time + LONGEST_FORECAST * (last.time - history[0]!.time));
  const share = forecast.daysLeft > 0 ? (time - last.time) / DAY / forecast.daysLeft : 1;
  return [last, { ...last, time, usedBytes: last.usedBytes + share * (last.totalBytes - last.usedBytes) }];
}

/** A store must have a history. */
export function fullnessChart(store: Store): string {
  const { history } = store;
  const future = projection(store);
  const largest = Math.max(1, ...history.map(({ totalBytes }) => totalBytes));
  const unit = powerOf(largest);
  const line = (
    name: string,
    color: string,
    points: readonly UsagePoint[],
    field: 'usedBytes' | 'totalBytes',
  ): ECharts.LineSeriesOption => ({
    type: 'line',
    name,
    color,
    showSymbol: points.length < 3 && points === history,
    data: points.map((point) => [wallClock(point.time), point[field] / 1024 ** unit]),
  });
  return render({
    grid: { left: 48, right: 24, top: 34, bottom: 28 },
    legend: { top: 0, right: 16, icon: 'rect', itemHeight: 3 },
    xAxis: timeAxis(),
    yAxis: { type: 'value', name: BYTE_UNITS[unit], min: 0, splitNumber: 4 },
    series: [
      { ...line('Used', '#1f6fb2', history, 'usedBytes'), areaStyle: { opacity: 0.15 } },
      { ...line('Size', '#555c66', [...history, ...future], 'totalBytes'), step: 'end' },
      ...(future.length > 0
        ? [{ ...line('Forecast', '#c2410c', future, 'usedBytes'), lineStyle: { type: 'dashed' as const } }]
        : []),
    ],
  });
}

export function heatmapChart({ lowerBoundsNs, columns }: Heatmap): string {
  const cells = columns.flatMap(({ start, end, counts }) =>
    counts.flatMap((count, bin) =>
      count > 0 ? [[wallClock(start), wallClock(end), bin, Math.log10(count / ((end - start) / SECOND))]] : [],
    ),
  );
  const max = cells.reduce((most, cell) => Math.max(most, cell[3]!), -Infinity);
  const min = max - DECADES;
  for (const cell of cells) cell[3] = Math.max(min, cell[3]!);
  const rate = (level: number): string => `${Number((10 ** level).toPrecision(2))}/s`;
  const labels = lowerBoundsNs.map((lower, bin) => {
    const upper = lowerBoundsNs[bin + 1];
    return upper === undefined ? `≥ ${formatNanoseconds(lower)}` : `< ${formatNanoseconds(upper)}`;
  });
  return render({
    grid: { left: 68, right: 76, top: 8, bottom: 28 },
    xAxis: { ...timeAxis(), min: wallClock(columns[0]!.start), max: wallClock(columns.at(-1)!.end) },
    yAxis: { type: 'category', data: labels },
    visualMap: {
      dimension: 3,
      min,
      max,
      text: [rate(max), `≤ ${rate(min)}`],
      inRange: { color: SHADES },
      right: 0,
      top: 'middle',
      itemWidth: 12,
    },
    // Not the library's heatmap, whose columns must be evenly spaced and so would hide a gap.
    series: {
      type: 'custom',
      encode: { x: [0, 1], y: 2 },
      data: cells,
      silent: true,
      progressive: 0,
      renderItem: (_, api) => {
        const [[left, middle], [right]] = [0, 1].map((edge) => api.coord([api.value(edge), api.value(2)])) as [
          number[],
          number[],
        ];
        const height = (api.size!([0, 1]) as number[])[1]!;
        const shape = { x: left!, y: middle! - height / 2, width: Math.max(1, right! - left! + 0.5), height };
        return { type: 'rect', shape, style: { fill: api.visual('color') as string } };
      },
    },
  });
}
