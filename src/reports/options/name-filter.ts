import { perlPattern } from '../../text/perl-pattern.js';

/** A test for a Perl-style pattern anywhere in a name. Without a pattern, every name passes. */
export function nameFilter(pattern = ''): (name: string) => boolean {
  try {
    const expression = perlPattern(pattern);
    return (name) => expression.test(name);
  } catch (error) {
    const reason = (error as Error).message.replace(/^Invalid regular expression: .*: /s, '');
    throw new Error(`the pattern "${pattern}" is not valid: ${reason}`, { cause: error });
  }
}
