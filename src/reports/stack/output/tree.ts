import { rangeText } from '../../output/latency-range.js';
import { visible } from '../../../text/visible.js';
import { terminalWidth } from '../../../text/width.js';
import { counted, listed } from '../../output/format.js';
import { ctime, SECOND } from '../../output/clock.js';
import { waitOf } from '../intervals/activity.js';
import type { Layer } from '../layers/layers.js';
import { countsLate } from '../layers/targets.js';
import { byRequests, preferring, type View } from '../view.js';
import { sentenceOf } from './sentence.js';
import { caveatsText, msText, stateText } from './messages.js';

const HEADINGS = ['Device', 'Kind', 'IOPS', 'MiB/s', 'In flight', 'Wait ms', 'Added ms', 'p99', ''];
const [P99, NOTES] = [7, 8];
const LEFT_COLUMNS = 2;
const [NO_REQUESTS, UNKNOWN, ESTIMATE] = ['-', '?', '~'];

const { LC_ALL, LC_CTYPE, LANG } = process.env;
const [BRANCH, LAST_BRANCH, TRUNK] = /utf-?8/i.test(LC_ALL || LC_CTYPE || LANG || '')
  ? ['├─', '└─', '│ ']
  : ['|-', '`-', '| '];

export interface TreeStyle {
  readonly hasTimes: boolean;
  readonly hasHeadings: boolean;
  /** The most devices to draw right below one. */
  readonly mostBelow: number;
}

function numberText(value: number, digits: number): string {
  return Number.isNaN(value) ? UNKNOWN : value.toFixed(digits);
}

function addedText({ total, added: { ms, caveats } }: Layer): string {
  if (ms === undefined) return total?.requests === 0 ? NO_REQUESTS : UNKNOWN;
  return (caveats.length > 0 ? ESTIMATE : '') + msText(ms);
}

function notesOf(layer: Layer): string {
  const findings = layer.findings.map(({ level, summary }) => `${level.toUpperCase()}: ${summary}`);
  const isMentioned = layer.findings.some(({ kind }) => kind === layer.state);
  return [...findings, !isMentioned && stateText(layer), caveatsText(layer)].filter(Boolean).join('; ');
}

function valuesOf(layer: Layer, seconds: number): string[] {
  const { device, total, activity, p99 } = layer;
  const iops = (total?.requests ?? NaN) / seconds;
  return [
    numberText(iops, iops > 0 && iops < 10 ? 1 : 0),
    numberText((total?.kib ?? NaN) / 1024 / seconds, 2),
    numberText(activity.inFlight, 0) + (countsLate(device) && activity.inFlight >= 0 ? '+' : ''),
    total ? (total.requests > 0 ? msText(waitOf(total)) : NO_REQUESTS) : UNKNOWN,
    addedText(layer),
    p99 ? (layer.isP99Complete ? '' : ESTIMATE) + rangeText(p99) : '',
    notesOf(layer),
  ];
}

/** A device that several lie on is drawn in full only the first time. */
function rowsOf(view: View, mostBelow: number): string[][] {
  const seconds = (view.to - view.from) / SECOND;
  const [rows, drawn] = [[] as string[][], new Set<Layer>()];
  const draw = (layer: Layer, branch: string, indent: string): void => {
    const { name, kind, mountPoints, below } = layer.device;
    const label = branch + name + (mountPoints.length > 0 ? ` (${listed(mountPoints)})` : '');
    if (drawn.has(layer)) return void rows.push([label, 'as above']);
    drawn.add(layer);
    rows.push([label, kind, ...valuesOf(layer, seconds)]);
    const all = below.map((lower) => view.layers.get(lower)!);
    const lowers = all.length > mostBelow ? preferring(view.notable, all.sort(byRequests)).slice(0, mostBelow) : all;
    lowers.forEach((lower, position) => {
      const isLast = position === all.length - 1;
      draw(lower, indent + (isLast ? LAST_BRANCH : BRANCH), indent + (isLast ? '  ' : TRUNK));
    });
    if (lowers.length < all.length) rows.push([`${indent}${LAST_BRANCH}and ${all.length - lowers.length} more`]);
  };
  for (const top of view.shown) draw(top, '', '');
  return rows.map((row) => row.map(visible));
}

function aligned(rows: readonly (readonly string[])[]): string[] {
  const widths = HEADINGS.map((_, column) =>
    rows.reduce((most, row) => Math.max(most, terminalWidth(row[column] ?? '')), 0),
  );
  const pad = (cell: string, column: number): string => {
    if (column === NOTES) return cell;
    const spaces = ' '.repeat(widths[column]! - terminalWidth(cell));
    return column < LEFT_COLUMNS ? cell + spaces : spaces + cell;
  };
  const isUsed = (_: string, column: number): boolean => widths[column]! > 0;
  return rows.map((row) => row.map(pad).filter(isUsed).join('  ').trimEnd());
}

function hiddenText({ hidden, notable }: View): string {
  const idle = hidden.filter(({ device, state }) => state === 'idle' && !notable.has(device.name)).length;
  return `${counted(hidden.length, 'more stack')}, ${idle} of them idle: name a volume or mount point, or use --top all`;
}

export function treeOf(view: View, { hasTimes, hasHeadings, mostBelow }: TreeStyle): string {
  const rows = rowsOf(view, mostBelow);
  const headings = rows.some((row) => row[P99]) ? HEADINGS : HEADINGS.with(P99, '');
  const notes = [
    ...(view.hidden.length > 0 ? [hiddenText(view)] : []),
    ...view.general.map(({ level, name, cause }) => `${level.toUpperCase()}: ${name ? `${name} ` : ''}${cause}`),
    sentenceOf(view),
  ];
  const lines = [
    ...(hasTimes ? [`${ctime(view.from)} to ${ctime(view.to)}`] : []),
    ...aligned(hasHeadings && rows.length > 0 ? [headings, ...rows] : rows),
    ...notes.map(visible),
  ];
  return `${lines.join('\n')}\n`;
}
