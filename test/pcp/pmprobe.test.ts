import { expect, test } from 'vitest';
import { parseInstances } from '../../src/pcp/pmprobe.js';

test.each([
  ['a.b 2 ?0 "one" ?7 "two "quoted" 3"\n', { one: 0, 'two "quoted" 3': 7 }],
  ['a.b 0\n', {}],
  ['a.b -12386 No PMCD agent for domain of request\n', undefined],
  ['a.b 2 ?0 "one"\n', undefined],
])('reads the instances in %j', (line, expected) => {
  const instances = parseInstances(line);
  expect(instances && Object.fromEntries(instances)).toEqual(expected);
});
