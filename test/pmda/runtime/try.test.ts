import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { cli, scratchFolder } from '../../cli.js';

const folder = scratchFolder();
const IMPORT = "import { family, gauge, launch, serve } from 'pcp-dmstats/pmda';";
const AGENT = `${IMPORT}
  const indom = { serial: 0, help: 'Disks', name: String };
  const one = { 'mine.one': gauge(0, 'none', 'One', () => 1), 'mine.half': gauge(1, 'none', 'Half', () => 0.5) };
  serve({ name: 'mine', domain: 402, user: 'nobody', families: [
    family({ metrics: one }),
    family({ cluster: 1, read: () => ['sda', 'sd b'], indom, metrics: { 'mine.disk': gauge(0, 'none', 'D', (d) => d.length) } }),
    family({ cluster: 2, read: () => ['x'], indom: { ...indom, serial: 1, number: () => 1 }, metrics: { 'mine.own': gauge(0, 'none', 'O', () => 7) } }),
    family({ cluster: 3, read: () => JSON.parse('{'), metrics: { 'mine.broken': gauge(0, 'none', 'B', () => 1) } }),
    family({ cluster: 4, metrics: { 'mine.none': gauge(0, 'none', 'N', () => undefined) } }),
  ] });`;

let files = 0;
function tryAgent(text: string, commands = '') {
  const file = join(folder, `agent${++files}.mjs`);
  writeFileSync(file, text);
  return cli(['try', file], {}, commands);
}

test('names each instance that it fetches', async () => {
  const { status, stdout } = await tryAgent(AGENT, 'fetch mine.disk mine.own mine.none\n');
  expect(stdout).toMatch(/\[0 or "sda"\] value 3\n.*\[1 or "sd b"\] value 4\n[^]*\[1 or "x"\] value 7\n/);
  expect(status).toBe(0);
});

test.each(['fetch mine.broken', 'fetch mine.half', 'fetch mine.absent', 'desc 402.9.9', 'ftech'])(
  'exits with 1 after "%s", whatever follows',
  async (command) => {
    const { status, stdout } = await tryAgent(AGENT, `${command}\nfetch mine.one\n`);
    expect([status, stdout]).toEqual([1, expect.stringContaining('value 1')]);
  },
);

const withOptions = (agent: string, ofFamily = '', ofMetric = '') => `${IMPORT}
  serve({ name: 'mine', domain: 402, families: [family({ metrics: { 'mine.one': gauge(0, 'none', 'One', () => 1, { ${ofMetric} }) }, ${ofFamily} })], ${agent} });`;

test.each([
  [withOptions("usr: 'nobody'"), 'mine: there is no option "usr": did you mean "user"?'],
  [withOptions('colour: 1'), 'mine: there is no option "colour": the options are name, domain,'],
  [withOptions('', '', "semantics: 'counter'"), 'mine.one: there is no option "semantics"'],
  [`${IMPORT} launch({ name: 'mine', domain: 402, user: 'nobody' }, async () => ({}));`, '"user" belongs to the agent'],
])('refuses an unknown option: %#', async (text, message) => {
  expect(await tryAgent(text)).toMatchObject({ status: 1, stderr: expect.stringContaining(message) });
});

test('survives output from a module that runs before the library is imported', async () => {
  const early = `import 'data:text/javascript,console.log("early")';`;
  const { status, stdout, stderr } = await tryAgent(early + AGENT, 'fetch mine.one\n');
  expect([status, stdout, stderr]).toEqual([0, expect.stringContaining('value 1'), expect.stringContaining('early')]);
});
