import { execFileSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { launcherName, launcherScript, parseLauncher } from '../../../src/install/files/scripts.js';
import { scratch } from '../../scratch.js';

test("the launcher keeps its name, passes its arguments on and ignores the caller's NODE_OPTIONS", () => {
  const entry = "it's here/main.cjs";
  const folder = scratch({ [entry]: 'console.log(process.argv0, ...process.execArgv, ...process.argv.slice(2))' });
  const launcher = `${folder}/pmdadm`;
  writeFileSync(
    launcher,
    launcherScript('dm', { node: process.execPath, flags: ['--no-warnings'], entry: `${folder}/${entry}` }),
    { mode: 0o755 },
  );
  const output = execFileSync(launcher, ['-d', '129'], { env: { NODE_OPTIONS: '--require=/missing' } });
  expect(output.toString()).toBe(`${launcher} --no-warnings -d 129\n`);
});

test('renames only the launchers whose line PCP 7 would delete', () => {
  expect(['dm', 'json', 'jsonrpc'].map(launcherName)).toEqual(['pmdadm', 'pmda-json', 'pmda-jsonrpc']);
});

test('reads back any launcher that it wrote', () => {
  const word = fc.string({ minLength: 1 });
  fc.assert(
    fc.property(fc.array(word), word, (flags, entry) => {
      const launch = { node: process.execPath, flags, entry };
      expect(parseLauncher(launcherScript('dm', launch))).toEqual({ ...launch, isFirstRelease: false });
    }),
  );
});
