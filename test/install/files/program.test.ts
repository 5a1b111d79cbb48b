import { execFileSync } from 'node:child_process';
import { chmodSync, symlinkSync } from 'node:fs';
import { expect, test } from 'vitest';
import { copyProgram } from '../../../src/install/files/program.js';
import { scratch } from '../../scratch.js';

test('copies hoisted and indirect dependencies, without links, loose modes or what only builds', () => {
  const folder = scratch({
    'node_modules/app/package.json': '{"dependencies": {"hoisted": "1", "node-addon-api": "8"}}',
    'node_modules/app/dist/main.js': '',
    'node_modules/app/config/rules': '',
    'node_modules/app/docs/man/app.1': '',
    'node_modules/app/build/Release/pcp_dmstats.node': '',
    'node_modules/app/build/Release/addon.o': '',
    'node_modules/hoisted/package.json': '{"dependencies": {"linked": "1"}}',
    'elsewhere/package.json': '{"dependencies": {"hoisted": "1"}}',
  });
  symlinkSync('../elsewhere', `${folder}/node_modules/linked`);
  chmodSync(`${folder}/node_modules/app/dist/main.js`, 0o666);
  copyProgram(`${folder}/node_modules/app`, `${folder}/copy`);

  const listing = execFileSync('find', [`${folder}/copy`, '!', '-type', 'd', '-printf', '%y %m %P\n']).toString();
  expect(listing.trim().split('\n').sort()).toEqual([
    'f 644 build/Release/pcp_dmstats.node',
    'f 644 config/rules',
    'f 644 dist/main.js',
    'f 644 docs/man/app.1',
    'f 644 node_modules/hoisted/node_modules/linked/package.json',
    'f 644 node_modules/hoisted/package.json',
    'f 644 package.json',
  ]);
});

test('says how to build a package that has no addon', () => {
  expect(() => copyProgram(scratch(), scratch())).toThrow('npm run build');
});
