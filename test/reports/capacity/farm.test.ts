import { cpSync, mkdirSync, truncateSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { storageArchive } from '../../../scripts/archives/storage.js';
import { writeArchive } from '../../../scripts/archives/write.js';
import { cli, outputOf, scratchFolder } from '../../cli.js';

const scratch = scratchFolder();
const farm = join(scratch, 'farm');

// Each has 300 GiB left, and two daily archives.
for (const [host, gibPerDay] of Object.entries({ calm: 1, hasty: 30, steady: 10 })) {
  mkdirSync(join(farm, host), { recursive: true });
  const { samples, ...rest } = storageArchive({ host, days: 2, pools: ['pool', 'other'], gibPerDay });
  writeArchive(join(farm, host, '20260901'), { ...rest, samples: samples.slice(0, 24) });
  writeArchive(join(farm, host, '20260902'), { ...rest, samples: samples.slice(24) });
  writeFileSync(join(farm, host, 'pmlogger.log'), '');
}
writeFileSync(join(farm, 'pmlogger_check.log'), '');
mkdirSync(join(farm, 'lost+found'));

const RANKING = /^hasty .* 10\.0 +2026-09-13 .*\nsteady .* 30\.0 +2026-10-03 .*\ncalm .* 300\.0 .*\n/m;

test("ranks the pools of a farm's hosts by days left", async () => {
  expect(await outputOf('capacity', '-a', farm, '-R', 'pool', '-S', '-30days')).toMatch(RANKING);
  const page = await outputOf('capacity', '-a', farm, '-R', 'pool', '--format', 'html');
  expect(page.match(/(?<=<figcaption>)\w+/g)).toEqual(['hasty', 'steady', 'calm']);
});

test('sorts a list of archives by their hosts', async () => {
  const list = ['calm/20260901', 'hasty', 'steady', 'calm/20260902'].map((path) => join(farm, path)).join();
  const rows = JSON.parse(await outputOf('capacity', '-a', list, '-R', 'pool', '--format', 'json'));
  expect(rows.map((row) => `${row.host} ${row.start.slice(0, 10)}`)).toEqual([
    'hasty 2026-09-01',
    'steady 2026-09-01',
    'calm 2026-09-01',
  ]);
});

test('names a host that cannot be read, reports the others, and does not call that OK', async () => {
  const damaged = join(scratch, 'damaged');
  cpSync(farm, damaged, { recursive: true });
  cpSync(join(farm, 'calm'), join(damaged, 'broken'), { recursive: true });
  for (const day of ['01', '02']) truncateSync(join(damaged, `broken/202609${day}.meta`), 30);
  const run = (...options: string[]) => cli(['capacity', '-a', damaged, '-R', 'pool', ...options]);

  expect(await run()).toEqual({
    status: 1,
    stdout: expect.stringMatching(RANKING),
    stderr: expect.stringMatching(/^.*broken.*\n$/),
  });
  expect((await run('--warn', '1d')).status).toBe(3);
  expect((await run('--critical', '20d')).stdout).toMatch(/^CAPACITY CRITICAL - hasty:pool.*could not be read: 1/);
});
