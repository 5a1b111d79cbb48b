import { expect, test } from 'vitest';
import { weighClaim } from '../../src/install/claim.js';
import { namespaceText, subtreesOf } from '../../src/install/pmns.js';

const namespace = `/* merged */
#define _DATESTAMP 20260101
root {
\tmmv\t70:*:*
\tdmstats
\tdmthin
\tdisk
}
dmstats {
\tread\t129:3:0
}
dmthin {
\tpool
}
dmthin.pool {
\tsectors\t129:1:0
}
disk {
\tread\t60:0:4
}
`;
const claim = { name: 'dm', domain: 129, roots: ['dmstats'], folder: '/pmdas/pcp-dmstats/pmdas/dm' };
const stock = 'dm 129 pipe binary /pmdas/dm/pmdadm -d 129';

test('saves the line and the whole subtrees of the stock agent, and names the roots that go', () => {
  const { displaced, lostRoots } = weighClaim(claim, stock, namespace);
  expect(lostRoots).toEqual(['dmthin']);
  expect(displaced?.entry.line).toBe(stock);
  expect(displaced?.subtrees.map(({ root }) => root)).toEqual(['dmstats', 'dmthin']);
  expect(displaced?.subtrees[1]?.text).toContain('sectors\t129:1:0');
});

test('loses nothing once every stock root is served', () => {
  expect(weighClaim({ ...claim, roots: ['dmstats', 'dmthin'] }, stock, namespace).lostRoots).toEqual([]);
});

test('does not take an earlier installation for the stock agent', () => {
  expect(weighClaim(claim, `dm 129 pipe binary ${claim.folder}/pmdadm`, namespace).displaced).toBeUndefined();
});

test('refuses the domain, the name or a root of an unrelated agent', () => {
  expect(() => weighClaim(claim, 'other 129 pipe binary /x', namespace)).toThrow('"other" holds domain 129');
  expect(() => weighClaim(claim, 'dm 200 pipe binary /x', namespace)).toThrow('"dm" holds domain 200');
  expect(() => weighClaim({ ...claim, roots: ['mmv'] }, '', namespace)).toThrow('"mmv" belong to another agent');
});

test('writes back the subtrees that it read, dynamic roots included', () => {
  const subtrees = subtreesOf(namespace);
  expect(subtrees[0]).toEqual({ root: 'mmv', pmid: '70:*:*', text: '' });
  expect(subtreesOf(namespaceText(subtrees))).toEqual(subtrees);
});
