import { expect, onTestFinished, test, vi } from 'vitest';
import { tryTool } from '../../src/pcp/tools.js';

test('tells a tool where PCP is installed, but not to use another host or name space', async () => {
  onTestFinished(() => void vi.unstubAllEnvs());
  for (const name of ['PCP_HOST', 'PMNS_DEFAULT', 'PCP_VAR_DIR']) vi.stubEnv(name, 'stubbed');
  expect((await tryTool('/usr/bin/env', [])).output.match(/^\w+(?==stubbed$)/gm)).toEqual(['PCP_VAR_DIR']);
});

test('returns the output of a tool that fails, and names one that is missing', async () => {
  expect(await tryTool('/bin/sh', ['-c', 'echo broken >&2; exit 1'])).toEqual({ ok: false, output: 'broken\n' });
  await expect(tryTool('/missing/pminfo', [])).rejects.toThrow(/cannot run \/missing\/pminfo .*PCP is fully installed/);
});
