import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { writeHotAreas } from '../../../scripts/archives/hot-areas.js';
import { writeArchive, type Archive, type ArchiveSample } from '../../../scripts/archives/write.js';
import { offsetText } from '../../../src/reports/hotspots/output/messages.js';
import { cli, outputOf, scratchFolder } from '../../cli.js';

const folder = scratchFolder();
const EPOCH = 1_700_000_040;
const MIB = 2 ** 20;
const COUNTERS = ['read', 'write', 'read_bytes', 'write_bytes', 'reads_time', 'writes_time'];
const EXTENT_LEAVES = ['start', 'length'];

/** Extents are in MiB. A read has 4 KiB and takes 1 ms unless `readMs` says otherwise, a write 64 KiB and 2 ms. */
type Spots = Record<string, { start: number; length: number; reads: number; writes?: number; readMs?: number }>;

function region(name: string, start: number, length: number, reads: number[], writes: number[] = []): Spots {
  return Object.fromEntries(
    reads.map((each, at) => [`${name}:${at}`, { start: start + at * length, length, reads: each, writes: writes[at] }]),
  );
}

function valuesOf(prefix: string, spots: Spots, leaves: string[]) {
  const rows = Object.entries(spots).map(([name, { start, length, reads, writes = 0, readMs = 1 }]) => {
    const row = [reads, writes, reads * 4, writes * 64, reads * readMs * 1e6, writes * 2e6, start * MIB, length * MIB];
    return [name, row] as const;
  });
  const column = (leaf: string) =>
    Object.fromEntries(rows.map(([name, row]) => [name, row[[...COUNTERS, ...EXTENT_LEAVES].indexOf(leaf)]]));
  return Object.fromEntries(leaves.map((leaf) => [`dmstats.${prefix}.${leaf}`, column(leaf)]));
}

function at(seconds: number, areas: Spots, files: Spots = {}, leaves = [...COUNTERS, ...EXTENT_LEAVES]): ArchiveSample {
  return { time: EPOCH + seconds, values: { ...valuesOf('area', areas, leaves), ...valuesOf('group', files, leaves) } };
}

const METRICS: Archive['metrics'] = Object.fromEntries(
  ['area', 'group'].flatMap((prefix, indom) =>
    [...COUNTERS, ...EXTENT_LEAVES].map((leaf) => [
      `dmstats.${prefix}.${leaf}`,
      { indom: indom + 1, semantics: EXTENT_LEAVES.includes(leaf) ? 'discrete' : 'counter' },
    ]),
  ),
);

let archives = 0;
const archiveOf = (...samples: Archive['samples']) =>
  writeArchive(join(folder, `a${archives++}`), { metrics: METRICS, samples });
const times = (factor: number, counts: number[]) => counts.map((count) => count * factor);
const report = (archive: string, ...args: string[]) =>
  cli(['hotspots', '-a', archive, ...args], { LC_ALL: 'C', COLUMNS: '80' });

async function rowsOf(archive: string, ...args: string[]): Promise<Record<string, number | string | boolean | null>[]> {
  return JSON.parse((await report(archive, '--format', 'json', ...args)).stdout);
}

/** "START+LENGTH READS" for each row, with a + where it is not complete. */
async function readsOf(archive: string, ...args: string[]) {
  return (await rowsOf(archive, ...args)).map(
    (row) =>
      `${Number(row.start_bytes) / MIB}+${Number(row.length_bytes) / MIB} ${row.reads}${row.complete ? '' : '+'}`,
  );
}

const skewed = archiveOf(
  ...[0, 1, 2, 3, 4].map((step) =>
    at(
      step * 10,
      {
        ...region(
          'vg-db:0',
          0,
          256,
          [500 + step * 10, step * 800, Math.max(0, step - 2) * 180, 7],
          [0, 0, 0, step * 100],
        ),
        ...region('idle:a:2', 0, 1, [5, 5]),
      },
      {
        'log.db': { start: 768, length: 2, reads: 0, writes: step * 50 },
        'table.db': { start: 256, length: 100, reads: step * 150 },
        'slow.db': { start: 1, length: 1, reads: step * 10, readMs: 100 },
      },
    ),
  ),
);

describe('a skewed load', () => {
  test('is shown as ranges, caches, a map and files', async () => {
    expect(await report(skewed)).toEqual({
      status: 0,
      stderr: '',
      stdout: `vg-db: 4 areas of 256.0 MiB, from 0 B to 1 GiB
By requests, Tue Nov 14 22:14:00 2023 to Tue Nov 14 22:14:40 2023

  Start       Size  Reads  Writes       Data  Time s  Await ms  Share%   Sum%
256 MiB  256.0 MiB   3200       0   12.5 MiB   3.200      1.00    80.0   80.0
768 MiB  256.0 MiB      0     400   25.0 MiB   0.800      2.00    10.0   90.0
512 MiB  256.0 MiB    360       0    1.4 MiB   0.360      1.00     9.0   99.0
    0 B  256.0 MiB     40       0  160.0 KiB   0.040      1.00     1.0  100.0

Of requests      Cache  Areas  Space%  Holding
        80%  256.0 MiB      1    25.0  256 MiB to 512 MiB
        90%  512.0 MiB      2    50.0  256 MiB to 512 MiB, 768 MiB to 1 GiB
        99%  768.0 MiB      3    75.0  256 MiB to 1 GiB

vg-db  Tue Nov 14 22:14:00 2023  to Tue Nov 14 22:14:40 2023
      768 MiB |****
      512 MiB |  **
      256 MiB |####
          0 B |~~~~
               +---
               22:14:00
requests/s up to  ~ 3  + 9  * 27  # 80  blank: none  ? unknown

No I/O in the areas of idle:a.

Files and groups by requests, Tue Nov 14 22:14:00 2023 to Tue Nov 14 22:14:40 2023

File      Device       Size  Reads  Writes       Data  Time s  Await ms  Share%
table.db  -       100.0 MiB    600       0    2.3 MiB   0.600      1.00    71.4
log.db    -         2.0 MiB      0     200   12.5 MiB   0.400      2.00    23.8
slow.db   -         1.0 MiB     40       0  160.0 KiB   4.000    100.00     4.8
`,
    });
  });

  test('has a row for each area and file in JSON, and the same in CSV', async () => {
    const rows = await rowsOf(skewed);
    expect(rows[0]).toEqual({
      ...{ time: '2023-11-14T22:14:40.000000+00:00', seconds: 40, kind: 'range', device: 'vg-db', name: 'vg-db:0:1' },
      ...{ rank: 1, start_bytes: 256 * MIB, length_bytes: 256 * MIB, reads: 3200, writes: 0 },
      ...{ read_bytes: 3200 * 4096, write_bytes: 0, read_ms: 3200, write_ms: 0, by: 'requests', share: 0.8 },
      ...{ complete: true, cache_80_bytes: 256 * MIB, cache_90_bytes: 512 * MIB, cache_99_bytes: 768 * MIB },
    });
    expect(rows.map((row) => row.device).slice(3, 7)).toEqual(['vg-db', 'idle:a', 'idle:a', null]);
    const lines = [Object.keys(rows[0]), ...rows.map(Object.values)].map((row) => `${row.join()}\n`);
    expect(await outputOf('hotspots', '-a', skewed, '--format', 'csv')).toBe(lines.join(''));
  });

  test.each([
    ['--by requests', 'vg-db:0:1 table.db'],
    ['--by writes', 'vg-db:0:3 log.db'],
    ['--by bytes', 'vg-db:0:3 log.db'],
    ['--by time', 'vg-db:0:1 slow.db'],
    ['-x group', 'table.db'],
    ['-x region', 'vg-db:0:1'],
    ['-R slow', 'slow.db'],
    ['/dev/vg/db /srv/log.db', 'vg-db:0:1 log.db'],
    ['-x region /dev/mapper/vg-db', 'vg-db:0:1'],
  ])('with %s ranks first %s', async (args, names) => {
    const rows = await rowsOf(skewed, '--top', '1', '-x', 'noidle', ...args.split(' '));
    expect(rows.map((row) => row.name).join(' ')).toBe(names);
  });

  test.each([
    ['-S +10 -T +20', 20],
    ['-s 3', 30],
    ['-t 20 -s 1', 20],
    ['-u', 40],
  ])('is cut by %s to %i seconds', async (args, seconds) => {
    expect((await rowsOf(skewed, ...args.split(' ')))[0]).toMatchObject({ seconds, reads: 80 * seconds });
  });

  test('is drawn alone with --heatmap, in columns of -t', async () => {
    const { stdout } = await report(skewed, '--heatmap', '-t', '5');
    expect(stdout).toMatch(/^ +512 MiB \| {4}\S{4}\n +256 MiB \|#{8}$/m);
    expect(stdout).not.toMatch(/Cache|table.db/);
  });
});

describe('regions that overlap', () => {
  const twice = (areas: (step: number) => Spots) => archiveOf(at(0, areas(0)), at(10, areas(1)));

  test('count a sector once, with the smallest areas that cover the most', async () => {
    const archive = twice((step) => ({
      ...region('d:0', 0, 8, [100 * step]),
      ...region('d:1', 0, 4, times(step, [10, 90])),
      ...region('d:2', 4, 2, times(step, [30, 60])),
      ...region('d:3', 1, 1, times(step, [4, 5])),
      ...region('d:4', 5, 0.5, [20 * step]),
    }));
    expect(await readsOf(archive)).toEqual(['6+2 60', '4+2 30', '0+4 10']);
    expect((await report(archive)).stdout).toContain('Left out for overlapping: d:3.');
    expect(await readsOf(archive, '-x', 'region', '-R', ':3$')).toEqual(['2+1 5', '1+1 4']);
  });

  test('tell how much of the I/O the areas missed', async () => {
    const archive = twice((step) => ({
      ...region('d:0', 0, 64, [200 * step]),
      ...region('d:1', 0, 4, times(step, [10, 40])),
    }));
    expect(await readsOf(archive)).toEqual(['4+4 40', '0+4 10']);
    expect((await report(archive)).stdout).toContain('saw 25.0% of the bytes');
  });
});

describe('a region that changes', () => {
  const two = (first: number, second: number) => region('d:0', 0, 4, [first, second]);

  test('loses the interval of a reset in all its areas, which the map shows as unknown', async () => {
    const archive = archiveOf(at(0, two(0, 0)), at(10, two(100, 2)), at(20, two(50, 9)), at(30, two(150, 11)));
    expect(await readsOf(archive)).toEqual(['0+4 200+', '4+4 4+']);
    expect((await report(archive)).stdout).toMatch(/Some I\/O is missing.* 200\+ .*0 B \|#\?#\n/s);
  });

  test('is unknown, and not idle, if all its intervals are lost', async () => {
    const archive = archiveOf(at(0, two(9, 9)), at(10, two(0, 0)));
    expect(await readsOf(archive)).toEqual(['0+4 null+', '4+4 null+']);
    expect((await report(archive)).stdout).not.toContain('No I/O');
  });

  test('goes on after a gap, and after it was deleted and made again under another id', async () => {
    const other = region('other:0', 0, 1, [0]);
    const again = (first: number) => region('d:1', 0, 4, [first, 0]);
    const archive = archiveOf(
      ...[at(0, two(0, 0)), at(10, two(10, 2)), 'gap' as const, at(20, two(900, 900)), at(30, two(910, 900))],
      ...[at(40, other), at(50, again(5)), at(60, again(15))],
    );
    expect(await readsOf(archive)).toEqual(['0+4 30+', '4+4 2+']);
  });

  test('is counted apart once it has other areas, although its counters go on', async () => {
    const wide = (first: number) => region('d:0', 0, 8, [first, 2]);
    const archive = archiveOf(at(0, two(0, 0)), at(10, two(10, 2)), at(20, wide(500)), at(30, wide(530)));
    expect(await readsOf(archive)).toEqual(['0+4 10', '4+4 2', '0+8 30', '8+8 0']);
  });

  test('is not called idle when it falls silent, unlike one whose archive just ends', async () => {
    const other = region('other:0', 0, 1, [0, 0]);
    const both = { ...two(5, 5), ...other };
    const { stdout } = await report(archiveOf(at(0, both), at(10, both), at(20, other), 'gap'));
    expect(stdout).toMatch(/^d: .*Its values end early.*No I\/O in the areas of other\.\n$/s);
  });

  test('is joined by a new one beside it', async () => {
    const both = (step: number) => ({ ...two(10 * step, 0), ...region('d:1', 8, 4, [0, 50 * step]) });
    const archive = archiveOf(at(0, two(0, 0)), at(10, both(1)), at(20, both(2)));
    expect(await readsOf(archive, '-x', 'noidle')).toEqual(['12+4 50+', '0+4 20']);
    expect((await report(archive)).stdout).toMatch(/12 MiB \| #\n/);
  });

  test('keeps extents that were recorded once, but not for a region with other areas', async () => {
    const counts = (seconds: number, areas: Spots) => at(seconds, areas, {}, COUNTERS);
    const three = (first: number) => region('d:0', 0, 1, [first, 0, 0]);
    const archive = archiveOf(
      ...[counts(0, two(0, 0)), at(0.01, two(0, 0), {}, EXTENT_LEAVES), counts(10, two(10, 0)), counts(20, two(30, 0))],
      ...[counts(30, three(100)), counts(40, three(200))],
    );
    expect(await readsOf(archive)).toEqual(['0+4 30', '4+4 0']);
    expect(await readsOf(archive, '-S', '+10')).toEqual(['0+4 20', '4+4 0']);
    expect((await report(archive)).stderr).toContain('d:0 went uncounted');
  });
});

test('ranks by requests where there are no times, and says so', async () => {
  const untimed = [...COUNTERS.slice(0, 4), ...EXTENT_LEAVES];
  const timed = at(0, region('other:0', 0, 1, [0]));
  const archive = archiveOf(
    timed,
    ...[1, 2].map((step) => at(step, region('mp:0', 0, 4, [2 * step, 9 * step]), {}, untimed)),
  );
  expect((await rowsOf(archive, '--by', 'time'))[0]).toMatchObject({ reads: 9, read_ms: null, by: 'requests' });
  expect((await report(archive, '--by', 'time')).stdout).toContain('no values of time');
});

test('adds up areas and files that are recorded apart, each at its own interval', async () => {
  const samples = [0, 10, 20, 30, 40, 50, 60].flatMap((seconds) => [
    at(seconds, region('d:0', 0, 4, [seconds, 0])),
    ...(seconds % 30 === 0 ? [at(seconds + 0.5, {}, { 'a.db': { start: 1, length: 1, reads: 2 * seconds } })] : []),
  ]);
  expect(await readsOf(archiveOf(...samples))).toEqual(['0+4 60', '4+4 0', '1+1 120']);
});

test('warns that a few scattered requests cannot size a cache', async () => {
  const archive = archiveOf(...[0, 1].map((step) => at(step, region('d:0', 0, 1, times(step, [1, 0, 0, 1, 0, 2])))));
  expect((await report(archive)).stdout).toContain('50.0% of the requests were alone');
});

test('keeps names as text on the page, in CSV and in the terminal', async () => {
  const name = '=<script>\x1b[2J';
  const archive = archiveOf(
    ...[0, 2, 4].map((step) =>
      at(step, region(`${name}:0`, 0, 1, [step, 0]), { [name]: { start: 0, length: 1, reads: step } }),
    ),
  );
  const [page, csv, text] = await Promise.all(
    ['html', 'csv', 'text'].map((format) => outputOf('hotspots', '-a', archive, '--format', format)),
  );
  expect(page).toMatch(/<h2>=&#60;script.*Of requests.*class="cells".*Files and groups/s);
  expect(page).not.toContain('<script');
  expect(csv).toContain(",'=<script>");
  expect(page + csv + text).not.toContain('\x1b');
});

test('gives a wide character in a name two columns', async () => {
  const files = (reads: number) => ({
    '数据库.db': { start: 0, length: 1, reads },
    'abcdef.db': { start: 1, length: 1, reads },
  });
  const { stdout } = await report(archiveOf(...[0, 2].map((step) => at(step, {}, files(step)))));
  expect(stdout.match(/^\S+\.db +/gm)?.sort()).toEqual(['abcdef.db  ', '数据库.db  ']);
});

describe('with nothing to rank', () => {
  const whole = archiveOf(...[0, 1].map((step) => at(step, region('d:0', 0, 8, [step]))));
  const foreign = writeArchive(join(folder, 'foreign'), {
    metrics: { 'a.b': {} },
    samples: [{ time: EPOCH, values: { 'a.b': { '': 1 } } }],
  });

  test('but files, ranks those and says how to get ranges', async () => {
    const archive = archiveOf(...[0, 1].map((step) => at(step, {}, { 'a.db': { start: 0, length: 1, reads: step } })));
    expect(await report(archive)).toEqual({
      status: 0,
      stdout: expect.stringMatching(/^a\.db .* 100\.0$/m),
      stderr: expect.stringContaining('keep DEVICE areas='),
    });
  });

  test.each([
    ['regions of one area', whole, '', /keep DEVICE areas=100/],
    ['no files', whole, '-x group', /dmstats create --precise .*--filemap FILE/],
    ['other metrics', foreign, '', /keep DEVICE areas=.*pcp-dmstats\/areas/],
    ['a pattern', skewed, '-R nothing', /"nothing" matches none of vg-db, idle:a/],
    ['a name', skewed, 'vg', /"vg" matches none of vg-db/],
    ['one sample', skewed, '-T +5', /needs two samples/],
    ['a measure', skewed, '--by size', /one of requests, reads, writes, bytes, time/],
    ['a map as rows', skewed, '--heatmap --format csv', /cannot go with/],
  ])('names the cause: %s', async (_, archive, args, message) => {
    expect(await report(archive, ...args.split(' ').filter(Boolean))).toEqual({
      status: 1,
      stdout: '',
      stderr: expect.stringMatching(message),
    });
  });
});

test('finds the hot hundredth of 30,000 areas, and tells neighbours apart', async () => {
  const archive = writeHotAreas(join(folder, 'many'), 30_000, 6);
  // The hot areas have 610 requests each in units of four, and the other 29,700 have 10: 480,000 in all.
  const [row] = await rowsOf(archive, '--top', '1');
  expect([row.cache_80_bytes, row.cache_90_bytes, row.cache_99_bytes]).toEqual(
    [20_400, 25_200, 29_520].map((areas) => areas * 16 * MIB),
  );
  expect([1, 2].map((area) => offsetText(2 ** 40 + area * MIB, MIB))).toEqual(['1.00000095 TiB', '1.00000191 TiB']);
});
