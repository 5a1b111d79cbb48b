import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, expect, test } from 'vitest';
import { describe, family, gauge, text, type Agent } from '../../../src/pmda/index.js';
import { scratchFolder } from '../../cli.js';
import { hosted, PrivatePmcd } from '../../private-pmcd.js';

const metrics = { 'a.one': gauge(0, 'none', 'One', () => 1) };
const plain: Agent = { name: 'a', domain: 403, families: [family({ metrics })] };
const indom = { serial: 0, help: 'Things', name: String };
const loose = (options: object) => options as Record<never, never>;

test.each([
  [{ User: 'nobody' }, '"User": did you mean "user"?'],
  [{ runAs: 'nobody' }, '"runAs": did you mean "user"?'],
  [
    { changing: { root: 'a', famlies: () => [] } },
    'a: changing: there is no option "famlies": did you mean "families"?',
  ],
  [{ families: [family({ metrics, ...loose({ clustre: 1 }) })] }, '"clustre": did you mean "cluster"?'],
  [{ families: [family({ metrics, read: () => [], indom: { ...indom, ...loose({ label: 1 }) } })] }, 'mean "labels"?'],
  [{ families: [family({ metrics: { 'a.t': text(0, 'T', () => '', loose({ unit: 'sec' })) } })] }, 'mean "units"?'],
])('refuses an unknown option at each level: %#', (more, message) => {
  expect(() => describe({ ...plain, ...loose(more) })).toThrow(message);
});

test("allows a class's own fields, and options that are not set", () => {
  class Mine implements Agent {
    readonly name = 'a';
    readonly domain = 403;
    readonly families = plain.families;
    readonly cache = new Map();
  }
  expect(describe(new Mine())).toEqual(describe(plain));
  expect(describe({ ...plain, ...loose({ usr: undefined, _note: 1 }) })).toEqual(describe(plain));
});

const folder = scratchFolder();
const servers: PrivatePmcd[] = [];
afterAll(() => Promise.all(servers.map((pmcd) => pmcd.remove())));

/** Starts an agent as one that was installed earlier is, without the checks of `install`. */
function serving(options: string, before = '') {
  const file = join(folder, `agent${servers.length}.mjs`);
  writeFileSync(
    file,
    `import { family, gauge, serve } from '${join(import.meta.dirname, '../../../dist/pmda/index.js')}';
    ${before}
    serve({ name: 'a', domain: 403, families: [family({ metrics: { 'a.one': gauge(0, 'none', 'One', () => 1) } })], ${options} });`,
  );
  servers.push(new PrivatePmcd([hosted(plain, file)]));
  return servers.at(-1)!.start();
}

test('goes on serving an installed agent with a harmless unknown option, and logs that', async () => {
  const pmcd = await serving('version: 2');
  expect(await pmcd.values('a.one')).toEqual({ 'a.one': { '': '1' } });
  await expect.poll(() => pmcd.log('a')).toContain('there is no option "version"');
});

test('ends an installed agent whose misspelt "user" would leave it running as root', async () => {
  const pmcd = await serving("usr: 'nobody'");
  await expect.poll(() => pmcd.log('a'), { timeout: 10_000 }).toContain('did you mean "user"?');
  expect((await pmcd.client('pminfo', '-f', 'a.one')).stdout).not.toContain('value 1');
});

test('survives what the agent and its children print before it serves', async () => {
  const child = "(await import('node:child_process')).execSync('echo from a child', { stdio: 'inherit' });";
  const pmcd = await serving('', `console.log('starting'); ${child}`);
  expect(await pmcd.values('a.one')).toEqual({ 'a.one': { '': '1' } });
  expect(pmcd.log('pmcd')).toMatch(/starting\nfrom a child/);
});
