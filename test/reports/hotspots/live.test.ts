import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest';
import { CLI, cli, outputOf, scratchFolder } from '../../cli.js';
import { hosted, PrivatePmcd } from '../../private-pmcd.js';
import { agent } from './agent.js';

const count = join(scratchFolder(), 'count');
const own = hosted(agent, join(import.meta.dirname, 'agent.ts'));
const pmcd = new PrivatePmcd([{ ...own, command: ['/usr/bin/env', `AREAS_FILE=${count}`, ...own.command] }]);
beforeAll(() => pmcd.start());
afterAll(() => pmcd.remove());

test('adds up as many intervals as it is told from another host', async () => {
  writeFileSync(count, '100');
  const rows = JSON.parse(
    await outputOf('hotspots', '-h', pmcd.host, '-t', '0.1', '-s', '3', '--format', 'json', '-x', 'noidle'),
  );
  expect(rows).toMatchObject([
    {
      start_bytes: 99 * 2 ** 20,
      reads: rows[1].reads * 9,
      writes: 0,
      read_bytes: null,
      cache_90_bytes: 2 ** 20,
      cache_99_bytes: 2 ** 21,
    },
    { start_bytes: 0, complete: true },
  ]);
  expect(rows[1].reads).toBeGreaterThan(0);
  expect(await outputOf('hotspots', '-h', pmcd.host, '-t', '0.5', '-s', '2', '--heatmap')).toMatch(
    /^ +98 MiB \|\S{2,}$/m,
  );
});

test.each([
  ['0', /keep DEVICE areas=/],
  ['1', /keep DEVICE areas=/],
  ['-1', /more areas than the agent shows/],
])('says at once what is wrong with %s areas', async (areas, message) => {
  writeFileSync(count, areas);
  const result = await cli(['hotspots', '-h', pmcd.host, '-t', '1hour']);
  expect(result).toEqual({ status: 1, stdout: '', stderr: expect.stringMatching(message) });
});

test('reports what it has at Ctrl-C, also when pmcd was lost', async () => {
  writeFileSync(count, '4');
  writeFileSync(`${count}.reads`, '');
  const child = spawn(process.execPath, [
    CLI,
    'hotspots',
    '-h',
    pmcd.host,
    '-t',
    '0.05',
    '-T',
    '1hour',
    '--format',
    'json',
  ]);
  onTestFinished(() => void child.kill());
  const output = { stdout: '', stderr: '' };
  for (const stream of ['stdout', 'stderr'] as const) child[stream].on('data', (text) => (output[stream] += text));
  const deadline = { timeout: 20_000 };

  await expect.poll(() => statSync(`${count}.reads`).size, deadline).toBeGreaterThan(12);
  await pmcd.stop();
  await expect.poll(() => output.stderr, deadline).toContain('will keep trying');
  child.kill('SIGINT');

  expect(await once(child, 'close')).toEqual([null, 'SIGINT']);
  expect(JSON.parse(output.stdout)[0]).toMatchObject({ name: 'vol:0:3', share: 0.9 });
  expect(output.stderr).toContain('Its values end early');
}, 60_000);
