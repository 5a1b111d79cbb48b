import { execFile } from 'node:child_process';
import { copyFileSync, existsSync, readdirSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { promisify } from 'node:util';
import { beforeAll, expect, test } from 'vitest';
import { asPrinted, repair } from '../advice/forms.js';
import { scratchFolder } from '../cli.js';
import { ALLOW_GIT, GIT_URL, installTarball, isNpm12, npm } from '../npm-package.js';
import { runProgram } from '../private-pmcd.js';

const project = join(scratchFolder(), 'project');
const installed = join(project, 'node_modules/pcp-dmstats');
const command = (args: string[], input = '') =>
  runProgram(join(project, 'node_modules/.bin/pcp-dmstats'), args, process.env, input);

beforeAll(() => installTarball(project), 600_000);

test('lets an outside TypeScript project use both libraries, with their types', async () => {
  copyFileSync('examples/etcd/agent.mts', join(project, 'etcd.mts'));
  writeFileSync(
    join(project, 'agent.ts'),
    `import { extractJson, field } from 'pcp-dmstats/json';
    import { family, gauge, serve } from 'pcp-dmstats/pmda';
    const read = () => extractJson('{"n": 18446744073709551615}', { n: field('/n', 'u64') });
    // @ts-expect-error 64 bits come as a bigint
    export const wrong: Promise<{ n?: number }> = read();
    serve({ name: 'outside', domain: 402, families: [family({ read, metrics: { 'outside.n': gauge(0, 'count', 'N', (row) => row.n) } })] });`,
  );
  const options = [
    '--strict',
    '--module',
    'nodenext',
    '--target',
    'es2023',
    '--types',
    'node',
    '--typeRoots',
    resolve('node_modules/@types'),
  ];
  const files = ['agent.ts', 'etcd.mts'].map((name) => join(project, name));
  expect(await runProgram('node_modules/.bin/tsc', [...options, ...files])).toMatchObject({ status: 0, stdout: '' });
  expect((await command(['try', join(project, 'agent.js')], 'fetch outside.n\n')).stdout).toContain(
    'value 18446744073709551615',
  );
}, 120_000);

test('names what is missing where the prebuilt addon does not load and none can be built, and says how to build it', async () => {
  const folder = join(installed, `prebuilds/linux-${process.arch}`);
  writeFileSync(join(folder, readdirSync(folder)[0]), 'for another host');
  const { stderr } = await command(['iostat', '--help']);
  const [, rebuild] = /^pcp-dmstats: cannot load the addon .* run "(.*)"\n$/.exec(stderr) ?? [];
  await expect(npm(installed, ['run', 'install'], false)).rejects.toThrow(
    /needs these Debian packages, or their like: g\+\+, make, python3\n/,
  );
  expect(existsSync(join(installed, 'build'))).toBe(false);

  // What "npm test" has set would steer this npm. Without optimisation it compiles in half the time.
  const script = `unset "\${!npm_package@}"; export CXXFLAGS=-O0; ${asPrinted(repair('npm --prefix PATH run install'), rebuild)}`;
  await promisify(execFile)('bash', ['-c', script]);
  expect((await command(['iostat', '--help'])).stdout).toContain('Usage');
}, 300_000);

test('says what to type when npm is given a git URL under -g', async () => {
  const prefix = join(project, 'global');
  const installing = npm(project, ['install', '-g', '--prefix', prefix, '--prefer-offline', ALLOW_GIT, GIT_URL]);
  if (await isNpm12()) {
    await installing;
    const { stderr } = await runProgram(join(prefix, 'bin/pcp-dmstats'), ['iostat', '--help']);
    expect(stderr).toContain(`"sudo npm --prefix ${prefix}/lib/node_modules/pcp-dmstats run install"`);
  } else {
    await expect(installing).rejects.toThrow(/cannot build a git URL .* run npm install -g .*npm pack/);
  }
}, 120_000);
