import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { CLI, cli, scratchFolder } from '../cli.js';
import { output } from './build.js';

const folder = scratchFolder();
const program = join(folder, 'pcp-dmstats');
writeFileSync(program, `#!/bin/sh\nexec '${process.execPath}' '${CLI}' "$@"\n`, { mode: 0o755 });
writeFileSync(join(folder, 'two words.json'), '');

/** What Tab offers for the last word. */
async function offers(...words: string[]) {
  const script = `source config/completion/pcp-dmstats; COMP_WORDS=("$@") COMP_CWORD=$(($# - 1))
    _pcp_dmstats "$1" "\${COMP_WORDS[-1]}" "\${COMP_WORDS[-2]}"; printf '%s\\n' "\${COMPREPLY[@]}"`;
  return (await output('bash', '-c', script, 'bash', program, ...words)).split('\n').filter(Boolean);
}

const commands = [...readFileSync('src/cli/main.ts', 'utf8').matchAll(/'(\w+)',\s*\{\s*summary/g)].map(
  ([, name]) => name,
);

test('offers every command', async () => {
  expect(commands).toContain('iostat');
  expect(await offers('')).toEqual(commands);
});

test.concurrent.each(commands)('offers every option that %s lists', async (command) => {
  const listed = (await cli([command, '--help'])).stdout.match(/(?<=^ +(-., )?)--[\w-]+/gm) ?? [];
  expect((await offers(command, '--')).sort()).toEqual([...new Set([...listed, '--help'])].sort());
});

test.concurrent.each([
  ['capacity --format ', ['text', 'csv', 'json', 'html']],
  ['check --format = j', ['json']],
  ['iostat -G m', ['min', 'max']],
  ['iostat -x dm,n', ['dm,noidle']],
  ['-z latency --hea', ['--heatmap']],
  ['iostat -s ', []],
  ['install ', ['dm', 'json', 'openmetrics']],
  ['remove o', ['openmetrics']],
  [`iostat -a ${folder}/tw`, [`${folder}/two words.json`]],
  [`json ${folder}/tw`, [`${folder}/two words.json`]],
  [`install ${folder}/tw`, [`${folder}/two words.json`]],
])('completes "%s"', async (line, expected) => {
  expect(await offers(...line.split(' '))).toEqual(expected);
});
