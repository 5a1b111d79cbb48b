import { ParseError } from '../faults.js';
import { printable } from '../names.js';
import type { Region } from './regions.js';

// The kernel prints a program id and aux data as they were given, spaces and newlines included.
const NEXT_REGION = /\n(?=\d+: \d+\+\d+ \d+ )/;
const HEAD = /^(\d{1,10}): (\d{1,20})\+(\d{1,20}) (\d{1,20}) ([^ ]*) (.*)$/s;
const HISTOGRAM = ' histogram:';
const PRECISE = ' precise_timestamps';
const NS_PER_MS = 1_000_000n;
const NO_BOUNDS: readonly bigint[] = [];

function splitOptions(tail: string): { auxData: string; tickNs: bigint; bounds: readonly bigint[] } {
  let bounds = NO_BOUNDS;
  const at = tail.lastIndexOf(HISTOGRAM);
  const listed = at < 0 ? [] : tail.slice(at + HISTOGRAM.length).split(',');
  // The kernel takes only rising bounds, so any others are the end of the aux data.
  const isBound = (bound: string, index: number): boolean =>
    /^\d{1,20}$/.test(bound) && BigInt(bound) > BigInt(listed[index - 1] ?? 0);
  if (at >= 0 && listed.every(isBound)) {
    [bounds, tail] = [listed.map(BigInt), tail.slice(0, at)];
  }
  const isPrecise = tail.endsWith(PRECISE);
  return { auxData: isPrecise ? tail.slice(0, -PRECISE.length) : tail, tickNs: isPrecise ? 1n : NS_PER_MS, bounds };
}

function parseRegion(line: string): Region | undefined {
  const fields = HEAD.exec(line);
  if (!fields) return undefined;
  const [start, length, step] = fields.slice(2, 5).map(BigInt) as [bigint, bigint, bigint];
  const { auxData, tickNs, bounds } = splitOptions(fields[6]!);
  if (length === 0n || step === 0n || (start | length | step) >> 64n !== 0n) return undefined;
  return {
    id: Number(fields[1]),
    start,
    length,
    step,
    areas: Number((length + step - 1n) / step),
    programId: printable(fields[5]!),
    auxData,
    tickNs,
    boundsNs: tickNs === 1n ? bounds : bounds.map((bound) => bound * tickNs),
    bins: bounds.length > 0 ? bounds.length + 1 : 0,
  };
}

/** Region ids increase, so a line with a lower id continues the previous region's aux data. */
function entriesOf(reply: string): string[] {
  const entries: string[] = [];
  let lastId = -1;
  for (const piece of reply.split(NEXT_REGION)) {
    const id = parseInt(piece);
    if (id <= lastId && entries.length > 0) {
      entries.push(`${entries.pop()}\n${piece}`);
    } else {
      entries.push(piece);
      if (HEAD.test(piece)) lastId = id;
    }
  }
  return entries;
}

function rethrow(error: ParseError): never {
  throw error;
}

/** Parses the reply to @stats_list. A malformed line is passed to `onError`, which by default throws. */
export function parseRegionList(reply: string, onError: (error: ParseError) => void = rethrow): Region[] {
  if (reply === '') return [];
  const isWhole = reply.endsWith('\n');
  const entries = entriesOf(isWhole ? reply.slice(0, -1) : reply);
  // A line that is cut short may have lost its unit of time.
  if (!isWhole) onError(new ParseError('list of regions', entries.pop()!));
  return entries.flatMap((entry) => {
    const region = parseRegion(entry);
    if (!region) onError(new ParseError('list of regions', entry));
    return region ?? [];
  });
}
