import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, expect } from 'vitest';
import { runProgram } from './private-pmcd.js';

export const CLI = join(import.meta.dirname, '../dist/cli/main.js');

/** Runs the built command in UTC. */
export function cli(args: string[], env: NodeJS.ProcessEnv = {}, input = '') {
  return runProgram(process.execPath, [CLI, ...args], { ...process.env, TZ: 'UTC', ...env }, input);
}

/** The output of a command that must succeed in silence. */
export async function outputOf(...args: string[]) {
  const { status, stdout, stderr } = await cli(args);
  expect({ status, stderr }).toEqual({ status: 0, stderr: '' });
  return stdout;
}

/** A folder that goes when the tests of the file are over. */
export function scratchFolder() {
  const folder = mkdtempSync(join(tmpdir(), 'pcp-dmstats-test-'));
  afterAll(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}
