import { mkdirSync, readdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { withTemporaryCopy } from '../../../src/install/catalog/custom-agent.js';
import { cli, scratchFolder } from '../../cli.js';

const folder = scratchFolder();

function write(files: Record<string, string>) {
  for (const [name, text] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), text);
  }
  return join(folder, Object.keys(files)[0]);
}

const agentWith = (metrics: string) => `
  import { family, gauge, serve } from 'pcp-dmstats/pmda';
  serve({ name: 'mine', domain: 402, families: [family({ metrics: { ${metrics} } })] });`;

test('tries the smallest example in dbpmda', async () => {
  expect((await cli(['try', 'examples/hello/agent.mjs'], {}, 'fetch hello.load\n')).stdout).toMatch(/value \d/);
});

test('copies a package with its dependencies, and without its hidden files', async () => {
  const file = write({
    'whole/lib/main.js': `import help from 'words'; console.log('noise'); ${agentWith("'mine.one': gauge(0, 'none', help, () => 1)")}`,
    'whole/package.json': '{ "type": "module", "dependencies": { "words": "1", "pcp-dmstats": "1" } }',
    'whole/.env': 'SECRET=1',
    'whole/node_modules/words/package.json': '{}',
    'whole/node_modules/words/index.js': 'module.exports = "From a dependency"',
  });
  await withTemporaryCopy(file, (entry, { help }) => {
    expect(help).toContain('@ mine.one From a dependency');
    expect(readdirSync(join(entry, '../..'))).toEqual(['lib', 'node_modules', 'package.json']);
  });
});

test.each([
  [
    'twice.js',
    agentWith("'mine.a': gauge(0, 'none', 'A', () => 1), 'mine.b': gauge(0, 'none', 'B', () => 1)"),
    /mine.b: mine.a has the same/,
  ],
  ['empty.js', agentWith(''), /declares no metric/],
  ['idle.js', '', /does not call serve/],
  ['lacking.js', 'import "absent"', /Cannot find package 'absent'/],
  ['source.ts', '', /compile it/],
])('says in one line what is wrong with %s', async (name, text, message) => {
  const { status, stderr } = await cli(['try', write({ [name]: text })]);
  expect([status, stderr.split('\n')]).toEqual([1, [expect.stringMatching(message), '']]);
});
