import { expect, test } from 'vitest';
import { family, gauge, helpOf, namespaceOf, type Family } from '../../../src/pmda/index.js';
import { runProgram } from '../../private-pmcd.js';

const one = (item = 0) => gauge(item, 'count', 'One', () => 1);
const indom = (serial: number) => ({ serial, help: 'Things', name: String });
const agentOf = (...families: Family[]) => ({ name: 'demo', domain: 400, families });

test.each([
  [{ 'a.x': one(), 'a.y': one() }, 'a.y: a.x has the same cluster and item'],
  [{ 'a.x': one(1024) }, 'a.x: the item is 1024'],
  [{ 'a.x': one(), 'a.x.y': one(1) }, 'a.x.y: a.x cannot be a metric and have metrics below it'],
  [{ 'a.x.y': one(), 'a.x': one(1) }, 'a.x: a.x cannot be a metric'],
  [{ 'a.x-y': one() }, `"a.x-y": a metric's name`],
  [{ 'a.x': gauge(0, { custom: 'furlong' }, 'Far', () => 1) }, 'a.x: PCP has no units "furlong"'],
  [{ 'a.x': gauge(0, 'none', 'Two\nlines', () => 1) }, 'a.x: the help must be one line'],
  [{ 'a.x': gauge(0, 'none', 'One', () => 1, { labels: { 'a-b': 1 } }) }, 'a.x: label "a-b"'],
])('names the metric in a wrong declaration: %#', (metrics, message) => {
  expect(() => namespaceOf(agentOf(family({ metrics })))).toThrow(message);
});

test('refuses two indoms with one serial', () => {
  const first = family({ read: () => [1], indom: indom(1), metrics: { 'a.x': one() } });
  const second = family({ read: () => [1], indom: indom(1), metrics: { 'a.y': one(1) } });
  expect(() => namespaceOf(agentOf(first, second))).toThrow('a.y: a.x has another indom with the serial 1');
});

test('writes a subtree for each root', () => {
  const agent = agentOf(family({ cluster: 2, metrics: { 'a.x.y': one(), 'b.z': one(1) } }));
  expect(Object.fromEntries(namespaceOf(agent))).toEqual({
    a: 'a {\n    x\n}\na.x {\n    y 400:2:0\n}\n',
    b: 'b {\n    z 400:2:1\n}\n',
  });
});

test('wraps long help without losing a word', () => {
  const details = Array.from({ length: 60 }, (_, index) => `word${index}`).join(' ');
  const help = helpOf(agentOf(family({ metrics: { 'a.x': gauge(0, 'none', 'One', () => 1, { details }) } })));
  expect(help.replaceAll('\n', ' ')).toContain(`@ a.x One ${details}`);
  expect(Math.max(...help.split('\n').map(({ length }) => length))).toBeLessThan(80);
});

test('has types that refuse a wrong declaration', async () => {
  const options = [
    '--noEmit',
    '--strict',
    '--skipLibCheck',
    '--module',
    'nodenext',
    '--target',
    'es2023',
    '--types',
    'node',
  ];
  expect(
    await runProgram('node_modules/.bin/tsc', [...options, 'test/pmda/declare/wrong-declarations.ts']),
  ).toMatchObject({
    status: 0,
    stdout: '',
  });
}, 60_000);
