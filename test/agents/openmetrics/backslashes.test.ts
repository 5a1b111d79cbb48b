import { expect, test } from 'vitest';
import { withOurBackslashes } from '../../../src/agents/openmetrics/numbering/backslashes.js';

const [ONE, TWO] = ['volume:C:\\', 'volume:C:\\\\'];

test.each([
  ['a name that PCP 6.3 doubled', ['a', TWO], [ONE, 'a'], ['a', ONE]],
  ['a name that an upgrade of PCP respelt', [ONE, 'a', TWO], [ONE], [TWO, 'a', ONE]],
  ['a name that really has two', [TWO], [TWO], [TWO]],
  ['two series that differ only in their backslashes', [ONE, TWO], [TWO, ONE], [ONE, TWO]],
  ['a series that is gone', [TWO, 'a'], ['a'], [TWO, 'a']],
])('keeps the number of %s', (_, stock, present, expected) => {
  expect(withOurBackslashes(stock, present)).toEqual(expected);
});
