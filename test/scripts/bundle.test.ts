import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { scratch } from '../scratch.js';

/** Each of these costs the agent several hundred kilobytes for as long as it runs. */
const HEAVY = ['fs/promises', 'stream', 'module', 'child_process', 'net', 'crypto', 'internal/perf/performance'];

test("the dm agent's bundle loads none of Node's heavy modules at its start", () => {
  const folder = scratch({
    'list.cjs': `process.on('exit', () => require('node:fs').writeSync(1, process.moduleLoadList.join('\\n')))`,
    'empty.cjs': '',
    'heavy.cjs': `require('node:crypto')`,
  });
  const loadedBy = (...words: string[]) =>
    execFileSync(process.execPath, ['--require', join(folder, 'list.cjs'), ...words], {
      stdio: ['ignore', 'pipe', 'inherit', 'pipe'],
      encoding: 'utf8',
    }).split('\n');
  const always = loadedBy(join(folder, 'empty.cjs'));
  const heavyIn = (loaded: string[]) =>
    HEAVY.filter((name) => loaded.includes(`NativeModule ${name}`) && !always.includes(`NativeModule ${name}`));
  expect(heavyIn(loadedBy(join(folder, 'heavy.cjs')))).toContain('crypto');
  expect(heavyIn(loadedBy('dist/bundles/dm.cjs', '--describe'))).toEqual([]);
});
