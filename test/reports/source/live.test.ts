import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest';
import { CLI, outputOf } from '../../cli.js';
import { hosted, PrivatePmcd } from '../../private-pmcd.js';
import { agent } from './live-agent.js';

const pmcd = new PrivatePmcd([hosted(agent, join(import.meta.dirname, 'live-agent.ts'))]);
beforeAll(() => pmcd.start());
afterAll(() => pmcd.remove());

test('takes as many samples as it is told from a remote host', async () => {
  expect(await outputOf('iostat', '-h', pmcd.host, '-s', '3', '-t', '0.1', '-x', 'h')).toMatch(/^(sda .*\n){3}$/);
});

test.each([
  ['iostat', 'reads_per_s'],
  ['latency', 'count'],
])(
  '%s rides out a restart of pmcd, and ends its JSON at Ctrl-C',
  async (report, key) => {
    const child = spawn(process.execPath, [CLI, report, '-h', pmcd.host, '-t', '0.2', '--format', 'json']);
    onTestFinished(() => void child.kill());
    const output = { stdout: '', stderr: '' };
    for (const stream of ['stdout', 'stderr'] as const) child[stream].on('data', (text) => (output[stream] += text));
    const rows = () => output.stdout.split('"sda"').length - 1;
    const deadline = { timeout: 20_000 };

    await expect.poll(rows, deadline).toBeGreaterThan(1);
    await pmcd.stop();
    await expect.poll(() => output.stderr, deadline).toContain('will keep trying');
    const before = rows();
    await pmcd.start();
    await expect.poll(rows, deadline).toBeGreaterThan(before + 1);
    child.kill('SIGINT');

    expect(await once(child, 'close')).toEqual([null, 'SIGINT']);
    expect(output.stderr.split('\n')).toHaveLength(2);
    expect(JSON.parse(output.stdout).filter((row) => typeof row[key] !== 'number' || row[key] < 0)).toEqual([]);
  },
  60_000,
);
