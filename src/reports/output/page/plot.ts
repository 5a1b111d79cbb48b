import type { Span } from './gaps.js';
import { escaped } from './html.js';
import { ticksOf, type TimeAxis } from './time-axis.js';

// Shapes are stretched to the window's width, while labels are placed by percent and keep their size.

export const WIDTH = 1000;
export const HEIGHT = 180;
const GAP_COLOR = '#dfe2e6';

export type LegendEntry = readonly [color: string, meaning: string];

export interface Plot {
  readonly axis: TimeAxis;
  /** The alternative text, for screen readers. */
  readonly description: string;
  readonly labels: readonly (readonly [y: number, text: string])[];
  /** SVG within WIDTH and HEIGHT. */
  readonly shapes: string;
  readonly gaps: readonly Span[];
  readonly legend: readonly LegendEntry[];
}

export function rounded(coordinate: number): number {
  return Math.round(coordinate * 10) / 10;
}

export function xOf({ start, end }: TimeAxis, time: number): number {
  return rounded((WIDTH * (time - start)) / (end - start));
}

/** The outline of a rectangle, for a path. */
export function box(left: number, right: number, top: number, bottom: number): string {
  return `M${left} ${top}H${right}V${bottom}H${left}z`;
}

export function plotHtml({ axis, description, labels, shapes, gaps, legend }: Plot): string {
  const ticks = ticksOf(axis).map(([time, label]) => {
    const x = `${rounded((100 * xOf(axis, time)) / WIDTH)}%`;
    return `<line x1="${x}" x2="${x}" y1="${HEIGHT}" y2="${HEIGHT + 4}" stroke="#8b929c"/><text x="${x}" y="${HEIGHT + 17}" text-anchor="middle">${label}</text>`;
  });
  const levels = labels.map(([y, text]) => `<text x="-6" y="${y + 4}" text-anchor="end">${escaped(text)}</text>`);
  const shades = gaps.map(([start, end]) => {
    return `<path class="gap" fill="${GAP_COLOR}" d="${box(xOf(axis, start), xOf(axis, end), 0, HEIGHT)}"/>`;
  });
  const keys = [...legend, ...(gaps.length > 0 ? [[GAP_COLOR, 'No data']] : [])].map(([color, meaning]) => {
    return `<span><i style="background:${color}"></i>${meaning}</span>`;
  });
  return `<div class="plot"><svg width="100%" height="${HEIGHT}" role="img" aria-label="${escaped(description)}">
<svg viewBox="0 0 ${WIDTH} ${HEIGHT}" preserveAspectRatio="none">${shades.join('')}${shapes}</svg>
<line x2="100%" y1="${HEIGHT}" y2="${HEIGHT}" stroke="#8b929c"/>${ticks.join('')}${levels.join('')}</svg></div>
<div class="legend">${keys.join('')}</div>`;
}
