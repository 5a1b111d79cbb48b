import { expect, test } from 'vitest';
import { planTakeover } from '../../../src/install/pmcd/takeover.js';
import { namespaceText, parseSubtrees } from '../../../src/pcp/pmns/text.js';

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
const identity = { name: 'dm', domain: 129, roots: ['dmstats'], folder: '/pmdas/pcp-dmstats/pmdas/dm' };
const stock = 'dm 129 pipe binary /pmdas/dm/pmdadm -d 129';

test('saves the line and the whole subtrees of the stock agent, and names the roots that go', () => {
  const { displaced, lostRoots } = planTakeover(identity, stock, namespace);
  expect(lostRoots).toEqual(['dmthin']);
  expect(displaced?.entry.line).toBe(stock);
  expect(displaced?.subtrees.map(({ root }) => root)).toEqual(['dmstats', 'dmthin']);
  expect(displaced?.subtrees[1]?.text).toContain('sectors\t129:1:0');
});

test('loses nothing once every stock root is served', () => {
  expect(planTakeover({ ...identity, roots: ['dmstats', 'dmthin'] }, stock, namespace).lostRoots).toEqual([]);
});

test('does not take an earlier installation for the stock agent', () => {
  expect(planTakeover(identity, `dm 129 pipe binary ${identity.folder}/pmdadm`, namespace).displaced).toBeUndefined();
});

test('refuses the domain, the name or a root of an unrelated agent', () => {
  expect(() => planTakeover(identity, 'other 129 pipe binary /x', namespace)).toThrow('"other" holds domain 129');
  expect(() => planTakeover(identity, 'dm 200 pipe binary /x', namespace)).toThrow('"dm" holds domain 200');
  expect(() => planTakeover({ ...identity, roots: ['mmv'] }, '', namespace)).toThrow('"mmv" belong to another agent');
});

test('writes back the subtrees that it read, dynamic roots included', () => {
  const subtrees = parseSubtrees(namespace);
  expect(subtrees[0]).toEqual({ root: 'mmv', pmid: '70:*:*', text: '' });
  expect(parseSubtrees(namespaceText(subtrees))).toEqual(subtrees);
});

test('refuses a root that it would share with another domain', () => {
  const shared = namespace.replace('\tread\t129:3:0', '\tread\t129:3:0\n\ttheirs\t200:0:0');
  expect(() => planTakeover(identity, stock, shared)).toThrow('"dmstats" belong to another agent');
});
