import { expect, test } from 'vitest';
import { entriesOf, sameButForOrder, withEntry, withoutDomain } from '../../src/install/pmcd-conf.js';

const conf = '# dm 129 in a comment\npmcd\t2\tdso\tinit\t/p.so\nkvm 95 pipe binary /kvm\n\n[access]\nallow 1 : all;\n';
const dm = { name: 'dm', domain: 129, line: 'dm\t129\tpipe\tbinary\t/pmdas/dm/pmdadm -d 129' };

test('takes neither comments nor access rules for agents', () => {
  expect(entriesOf(conf).map(({ name }) => name)).toEqual(['pmcd', 'kvm']);
});

test('adds an agent ahead of the access rules, and takes it out again exactly', () => {
  expect(entriesOf(withEntry(conf, dm)).at(-1)).toEqual(dm);
  expect(withoutDomain(withEntry(conf, dm), 129)).toBe(conf);
});

test('tells a file that was only sorted from one that was edited', () => {
  const sorted = 'kvm 95 pipe binary /kvm\n# dm 129 in a comment\npmcd\t2\tdso\tinit\t/p.so\n[access]\nallow 1 : all;';
  expect(sameButForOrder(conf, sorted)).toBe(true);
  expect(sameButForOrder(conf, withEntry(conf, dm))).toBe(false);
  expect(sameButForOrder(conf, conf.replace('all;', 'fetch;'))).toBe(false);
});
