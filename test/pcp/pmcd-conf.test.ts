import { expect, test } from 'vitest';
import {
  agentEntries,
  isTruncated,
  runsFrom,
  isSameExceptOrder,
  withEntry,
  withoutDomain,
} from '../../src/pcp/pmcd/conf.js';

const conf = '# dm 129 in a comment\npmcd\t2\tdso\tinit\t/p.so\nkvm 95 pipe binary /kvm\n\n[access]\nallow 1 : all;\n';
const dm = { name: 'dm', domain: 129, line: 'dm\t129\tpipe\tbinary\t/pmdas/dm/pmdadm -d 129' };

test('takes neither comments nor access rules for agents', () => {
  expect(agentEntries(conf).map(({ name }) => name)).toEqual(['pmcd', 'kvm']);
});

test('adds an agent ahead of the access rules, and takes it out again exactly', () => {
  expect(agentEntries(withEntry(conf, dm)).at(-1)).toEqual(dm);
  expect(withoutDomain(withEntry(conf, dm), 129)).toBe(conf);
});

test('tells a file that was only sorted from one that was edited', () => {
  const sorted = 'kvm 95 pipe binary /kvm\n# dm 129 in a comment\npmcd\t2\tdso\tinit\t/p.so\n[access]\nallow 1 : all;';
  expect(isSameExceptOrder(conf, sorted)).toBe(true);
  expect(isSameExceptOrder(conf, withEntry(conf, dm))).toBe(false);
  expect(isSameExceptOrder(conf, conf.replace('all;', 'fetch;'))).toBe(false);
});

test('sees a file that was cut off before the agents or before the access rules', () => {
  const withoutRules = conf.slice(0, conf.indexOf('[access]'));
  expect(['', withoutRules, conf].map((text) => isTruncated(text, conf))).toEqual([true, true, false]);
  expect(isTruncated(withoutRules, withoutRules)).toBe(false);
});

test("does not take a folder whose name only starts alike for the agent's", () => {
  expect(['/pmdas/dm', '/pmdas/d'].map((folder) => runsFrom(dm, folder))).toEqual([true, false]);
});
