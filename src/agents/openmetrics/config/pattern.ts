import { perlPattern } from '../../../text/perl-pattern.js';

/** As in the stock agent, an expression must match at the start of a name but need not reach the end. */
export function parsePattern(text: string): RegExp {
  const { source, flags } = perlPattern(text);
  return new RegExp(`^(?:${source})`, flags);
}
