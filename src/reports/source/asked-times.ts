import { pmapi } from '../../native/pmapi.js';
import type { Options } from '../options/options.js';
import { SECOND } from '../output/clock.js';
import type { Source } from './source.js';

/** The time that an option names, in microseconds. libpcp moves one that is outside the archive to its nearest end. */
export function askedTime(source: Source, options: Options, option: 'start' | 'finish' | 'origin'): number | undefined {
  const text = options.text(option);
  if (text === undefined) return undefined;
  const [first, last] = source.bounds;
  if (text.startsWith('-')) return (option === 'origin' ? source.finish : last!) + parseFloat(text) * SECOND;
  const from = option === 'start' ? first : Math.max(first, askedTime(source, options, 'start') ?? first);
  // As the end of a window in an archive without an end, the time stays where it is.
  return pmapi.parseWindow([undefined, text, undefined, undefined], from, undefined)[1];
}
