import { columnsPerPage, isTerminal, screenStyle, textOf } from '../../output/heatmap/screen.js';
import { evenIfInterrupted } from '../../output/interruption.js';
import { print } from '../../output/print.js';
import { drawCharts } from './chart.js';
import type { Period } from '../periods/periods.js';

/** Draws the latest columns over the last picture. */
async function animate(periods: AsyncIterable<Period>, dropsIdle: boolean): Promise<void> {
  let columns: Period[] = [];
  let height = 0;
  for await (const period of periods) {
    columns = [...columns, period].slice(-columnsPerPage());
    const lines = drawCharts(columns, { ...screenStyle(), dropsIdle });
    // The cursor cannot go back up to what has scrolled away.
    const room = Math.max(2, (process.stdout.rows || 24) - 1);
    if (lines.length > room) lines.splice(room - 1, Infinity, 'More below: choose with -R');
    print(`${height > 0 ? `\x1b[${height}F\x1b[J` : ''}${textOf(lines)}`);
    height = lines.length;
  }
}

/** Prints each page when it is full, and the last one however the report ends. */
async function paginate(periods: AsyncIterable<Period>, dropsIdle: boolean): Promise<void> {
  const columns: Period[] = [];
  const flush = (): void => print(textOf(drawCharts(columns.splice(0), { ...screenStyle(), dropsIdle })));
  const full = columnsPerPage();
  await evenIfInterrupted(flush, async () => {
    for await (const period of periods) if (columns.push(period) >= full) flush();
  });
}

export function writeHeatmap(periods: AsyncIterable<Period>, isLive: boolean, dropsIdle: boolean): Promise<void> {
  return isLive && isTerminal() ? animate(periods, dropsIdle) : paginate(periods, dropsIdle);
}
