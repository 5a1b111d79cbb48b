// npm runs this when it installs the package: it keeps a prebuilt addon that loads, and otherwise builds one.
import { spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { resolve } from 'node:path';
import { packageFolder } from './files/program.js';

const COMPILER = process.env.CXX ?? 'g++';

function succeeds(script: string): boolean {
  return spawnSync('/bin/sh', ['-c', script], { stdio: 'ignore' }).status === 0;
}

function loads(): boolean {
  // In a child process, because an addon built for other libraries may crash.
  return spawnSync(process.execPath, ['dist/native/addon.js'], { cwd: packageFolder, stdio: 'ignore' }).status === 0;
}

function missingPackages(): string[] {
  const hasCompiler = succeeds(`${COMPILER} --version`);
  const hasHeader = (header: string): boolean =>
    hasCompiler ? succeeds(`${COMPILER} -E -x c++ -include ${header} /dev/null`) : existsSync(`/usr/include/${header}`);
  const needs = {
    'g++': hasCompiler,
    make: succeeds('make --version'),
    python3: succeeds('python3 --version'),
    'libpcp3-dev (or libpcp4-dev)': hasHeader('pcp/pmapi.h'),
    'libpcp-pmda3-dev': hasHeader('pcp/pmda.h'),
    'libdevmapper-dev': hasHeader('libdevmapper.h'),
  };
  return Object.entries(needs).flatMap(([name, isPresent]) => (isPresent ? [] : name));
}

function fail(reason: string): never {
  console.error(`pcp-dmstats: no prebuilt addon fits this host's libraries, and ${reason}`);
  process.exit(1);
}

if (process.env.npm_config_build_from_source || !loads()) {
  const missing = missingPackages();
  if (missing.length > 0) fail(`building one needs these Debian packages, or their like: ${missing.join(', ')}`);
  // Told where Node's headers are, node-gyp downloads none.
  const prefix = resolve(process.execPath, '../..');
  const headers = existsSync(`${prefix}/include/node/node_api.h`) ? [`--nodedir=${prefix}`] : [];
  const { status } = spawnSync('node-gyp', ['rebuild', '--jobs=max', ...headers], {
    cwd: packageFolder,
    stdio: 'inherit',
  });
  if (status !== 0 || !loads()) fail('building one failed as shown above');
}
