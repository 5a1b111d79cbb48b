import { execFileSync } from 'node:child_process';
import {
  cpSync,
  mkdirSync,
  mkdtempSync,
  readFileSync,
  rmSync,
  statSync,
  symlinkSync,
  utimesSync,
  writeFileSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, test, vi } from 'vitest';
import { dropRecordedAlias } from '../../../src/install/swap/recorded-alias.js';
import { family, gauge, namespaceOf } from '../../../src/pmda/index.js';
import { hosted, PrivatePmcd, runProgram } from '../../private-pmcd.js';
import { binsAgent } from './bins-agent.js';

const top = mkdtempSync(join(tmpdir(), 'alias-'));

async function record(kind: 'aliases' | 'liveAliases') {
  const pmcd = new PrivatePmcd([hosted(binsAgent(kind), join(import.meta.dirname, 'bins-main.ts'))], {
    ALIAS_KIND: kind,
  });
  try {
    await pmcd.start();
    expect(await pmcd.values('dmstats.histogram.hist.bins')).toEqual({ 'dmstats.histogram.hist.bins': { '': '4' } });
    mkdirSync(join(top, kind));
    const args = ['-h', pmcd.host, '-s', '3', '-T', '20', '-l', join(top, 'log'), join(top, kind, 'a')];
    const { status, stderr } = await runProgram('pmlogger', args, pmcd.env, 'log mandatory on 50 msec { dmstats }\n');
    expect(status, stderr + readFileSync(join(top, 'log'), 'utf8')).toBe(0);
  } finally {
    await pmcd.remove();
  }
}

function earlierArchive(name: string) {
  cpSync(join(top, 'aliases'), join(top, name, 'host'), { recursive: true });
  return join(top, name, 'host/a');
}

const merge = (earlier: string) =>
  runProgram('pmlogextract', [earlier, join(top, 'liveAliases/a'), `${earlier}-merged`]);

beforeAll(async () => {
  await record('aliases');
  await record('liveAliases');
});
afterAll(() => rmSync(top, { recursive: true }));

test.each([
  ['', 'true'],
  ['.xz', 'xz'],
  ['.gz', 'gzip'],
])(
  'an archive whose a.meta%s has both names merges with all its values, and keeps its age',
  async (ending, program) => {
    const archive = earlierArchive(program);
    execFileSync(program, [`${archive}.meta`]);
    utimesSync(`${archive}.meta${ending}`, 1000, 2000);
    expect((await merge(archive)).stderr).toContain('name changed');
    expect([dropRecordedAlias(join(top, program)), dropRecordedAlias(join(top, program))]).toEqual([1, 0]);
    expect(statSync(`${archive}.meta${ending}`).mtimeMs).toBe(2_000_000);
    expect((await merge(archive)).status).toBe(0);
    const { stdout } = await runProgram('pmdumplog', [`${archive}-merged`, 'dmstats.histogram.hist_bins']);
    expect(stdout.match(/value 4/g)).toHaveLength(6);
  },
);

test('follows no link, and goes on past a damaged file', () => {
  const outside = `${earlierArchive('outside')}.meta`;
  const before = readFileSync(outside);
  earlierArchive('odd');
  symlinkSync(outside, join(top, 'odd/link.meta'));
  writeFileSync(join(top, 'odd/a-torn.meta.xz'), 'torn');
  const warn = vi.spyOn(console, 'warn').mockReturnValue();
  expect(dropRecordedAlias(join(top, 'odd'))).toBe(1);
  expect(warn.mock.calls).toEqual([[expect.stringContaining('a-torn.meta.xz was not checked')]]);
  warn.mockRestore();
  expect(readFileSync(outside)).toEqual(before);
});

test.each(['a.other', 'z.b.other'])('refuses the live alias %s, which shares no branch with a metric', (alias) => {
  const metrics = { 'a.b.c': gauge(0, 'none', 'One', () => 1, { liveAliases: [alias] }) };
  expect(() => namespaceOf({ name: 'a', domain: 1, families: [family({ metrics })] })).toThrow('must share a branch');
});
