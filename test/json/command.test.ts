import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { cli, outputOf, scratchFolder } from '../cli.js';

const folder = scratchFolder();
const TEXT = '{"a": [{"n": 18446744073709551615, "on": "yes"}]}';

test.concurrent.each([
  [['-m'], '{"a":[{"n":18446744073709551615,"on":"yes"}]}\n'],
  [['-P', 'a/0', '-'], '{\n  "n": 18446744073709551615,\n  "on": "yes"\n}\n'],
  [['--yaml'], 'a:\n  - "n": 18446744073709551615\n    "on": "yes"\n'],
  [['-q'], ''],
  [['--help'], expect.stringContaining('Usage: pcp-dmstats json')],
])('prints standard input with %j', async (args, stdout) => {
  expect(await cli(['json', ...args], {}, TEXT)).toEqual({ status: 0, stdout, stderr: '' });
});

test.concurrent.each([
  [[], '[1,', 'standard input: line 1, column 4: expected a value but found the end of the document'],
  [['-P', '/b'], TEXT, 'standard input: nothing at "/b"'],
  [['absent.json'], '', 'absent.json: no such file or directory'],
  [['-o', '/dev/full'], TEXT, '/dev/full: no space left on device'],
  [['-my'], TEXT, 'choose one of --minimal and --yaml'],
  [['a', 'b'], '', 'unexpected argument "b": give one file, and a pointer after -P'],
  [['-x'], '', `Unknown option '-x': run "pcp-dmstats json --help" for the options`],
])('fails in one line with %j', async (args, input, message) => {
  expect(await cli(['json', ...args], {}, input)).toEqual({
    status: 1,
    stdout: '',
    stderr: `pcp-dmstats: ${message}\n`,
  });
});

test('rewrites a file in place, and spares it when the input is bad', async () => {
  const path = join(folder, 'a.json');
  writeFileSync(path, '\ufeff[ 1 ]\r\n', 'utf16le');
  await outputOf('json', '-m', '-i', path, '-o', path);
  expect((await cli(['json', '-o', path], {}, '{')).status).toBe(1);
  expect(readFileSync(path, 'utf8')).toBe('[1]\n');
});
