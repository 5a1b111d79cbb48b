import { writeFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { howToRebuild } from '../../src/system/origin.js';
import { scratch } from '../scratch.js';

function remedyForCopyOf(origin: string, ...files: string[]) {
  const folder = scratch({ 'copy/installed-from': '', ...Object.fromEntries(files.map((file) => [file, ''])) });
  writeFileSync(`${folder}/copy/installed-from`, `${folder}/${origin}\n`);
  return howToRebuild(`${folder}/copy`, 'json').replaceAll(folder, '').replace(process.execPath, 'node');
}

test('says how to rebuild the addon, for each way of installing', () => {
  const npm = 'lib/node_modules/pcp-dmstats';
  const install = `sudo node /${npm}/dist/cli/main.js install json`;
  expect(remedyForCopyOf('my src', 'my src/Install', 'my src/scripts/setup')).toBe(`run "sudo '/my src/Install' json"`);
  expect(remedyForCopyOf(npm, `${npm}/binding.gyp`)).toBe(
    `run "sudo npm --prefix /${npm} run install", then run "${install}"`,
  );
  expect(remedyForCopyOf(npm, `${npm}/binding.gyp`, 'lib/package.json')).toBe(
    `run "npm --prefix /${npm} run install", then run "${install}"`,
  );
  expect(remedyForCopyOf('usr', 'usr/packaged-paths')).toContain('build the package');
  expect(remedyForCopyOf('deleted')).toContain('get a checkout');
});
