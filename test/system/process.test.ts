import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { symlinkSync } from 'node:fs';
import { expect, onTestFinished, test } from 'vitest';
import { runningProcess } from '../../src/system/process.js';
import { scratch } from '../scratch.js';

test('reads a process whose name looks like the fields after it', async () => {
  const program = `${scratch()}/a) Z 1 (b`;
  symlinkSync('/bin/sh', program);
  const child = spawn(program, ['-c', 'read line']);
  const info = runningProcess(child.pid!)!;
  child.stdin.end();
  await once(child, 'exit');
  expect(info).toMatchObject({ name: 'a) Z 1 (b', parentPid: process.pid });
  expect(Number(info.startTicks)).toBeGreaterThan(Number(runningProcess(process.pid)!.startTicks));
  expect(runningProcess(child.pid!)).toBeUndefined();
});

test('does not count a zombie as running', async () => {
  const parent = spawn('sh', ['-c', 'sleep 0.1 & echo $!; exec sleep 30']);
  onTestFinished(() => void parent.kill());
  const pid = Number(String(await once(parent.stdout, 'data')));
  await expect.poll(() => runningProcess(pid), { timeout: 10_000 }).toBeUndefined();
});
