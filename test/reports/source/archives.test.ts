import { execFileSync } from 'node:child_process';
import * as fs from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, test, vi } from 'vitest';
import { slicesOf } from '../../../src/reports/source/archives/overlap.js';
import { Options } from '../../../src/reports/options/options.js';
import { Source } from '../../../src/reports/source/source.js';
import { cli, outputOf } from '../../cli.js';
import { disks, minutes, newFolder, pack, range, read, START } from './small-archives.js';

describe('archives that differ', () => {
  test('count nothing twice where they overlap', async () => {
    const folder = newFolder();
    minutes(join(folder, 'a'), 0, 5);
    minutes(join(folder, 'inside'), 1, 2);
    minutes(join(folder, 'later'), 3, 8, {}, (minute) => ({ 'a.count': { y: 0, x: minute } }));
    expect(await read(folder)).toMatchObject({ seen: [...range(0, 5), 'gap', ...range(5, 8)], problems: [] });
  });

  test('each give their own metrics where two loggers ran side by side', async () => {
    const folder = newFolder();
    minutes(join(folder, 'a'), 0, 2);
    minutes(join(folder, 'b'), 1, 3, {}, (minute) => ({ 'b.count': { x: minute * 10 } }));
    expect((await read(folder, ['a.count', 'b.count'])).seen).toEqual(
      '0,NaN 1,NaN NaN,10 2,NaN NaN,20 NaN,30'.split(' '),
    );
  });

  test('are one history under a new host name, new descriptors and new instance numbers', async () => {
    const folder = newFolder();
    minutes(join(folder, 'z'), 0, 1, {
      host: 'localhost',
      metrics: { 'a.count': { indom: 2, semantics: 'instant', type: 'u32' } },
    });
    minutes(join(folder, 'a'), 2, 3, { host: 'db1' }, (minute) => ({
      'b.count': { y: 7, x: 9 },
      'a.count': { x: minute },
    }));
    expect(await read(folder, ['a.count', 'b.count'])).toMatchObject({
      seen: ['0,NaN', '1,NaN', 'gap', '2,9', '3,9'],
      host: 'db1',
      problems: [],
    });
  });

  test('are named where two hosts overlap', async () => {
    const folder = newFolder();
    minutes(join(folder, 'a'), 0, 3, { host: 'db1' });
    minutes(join(folder, 'b'), 1, 2, { host: 'db2' });
    expect((await read(folder)).problems).toEqual([expect.stringMatching(/b: it is of the host db2, and overlaps/)]);
  });

  test('give each moment of a metric to exactly one of those that have it', () => {
    const span = fc.record({ first: fc.nat(20), length: fc.nat(10), has: fc.boolean() });
    fc.assert(
      fc.property(fc.array(span), fc.nat(30), (spans, moment) => {
        const archives = spans
          .map(({ first, length, has }) => ({ first, last: first + length, catalog: { has: () => has } }))
          .sort((one, other) => one.first - other.first);
        const time = moment + 0.5;
        const covers = ({ first, last }: (typeof archives)[number]) => first < time && time < last;
        const readers = slicesOf(archives, ['m']).filter(({ archive, starts }) => covers(archive) && starts[0]! < time);
        expect(readers.length).toBe(Number(archives.some((archive) => covers(archive) && archive.catalog.has())));
      }),
    );
  });
});

describe('within one archive', () => {
  test('follows names across a reboot that pmlogger_daily has merged', async () => {
    const folder = newFolder();
    const before = minutes(join(folder, 'a'), 0, 2, {}, (minute) => ({ 'a.count': { x: minute, y: 99 } }));
    const after = minutes(join(folder, 'b'), 3, 5, {}, (minute) => ({ 'a.count': { y: 99, x: minute } }));
    const merged = join(folder, 'merged');
    execFileSync('pmlogextract', [before, after, merged]);
    expect((await read(merged)).seen).toEqual([0, 1, 2, 'gap', 3, 4, 5]);
    pack('xz', `${merged}.meta`);
    expect((await read(merged)).seen).toEqual([0, 1, 2, 'gap', 3, 4, 5]);
  });

  test('distinguishes an absence from a long logging interval', async () => {
    const archive = minutes(join(newFolder(), 'a'), 0, 30, {}, (minute) => ({
      'other.count': { x: 0 },
      ...((minute < 3 || minute > 28) && { 'a.count': { x: minute } }),
      ...(minute % 10 === 0 && { 'slow.count': { x: minute } }),
    }));
    expect((await read(archive)).seen).toEqual([0, 1, 2, 'gap', 29, 30]);
    expect((await read(archive, ['slow.count'])).seen).toEqual([0, 10, 20, 30]);
  });

  test('looks back for what was logged once', () => {
    const archive = minutes(join(newFolder(), 'a'), 0, 9, {}, (minute) => ({
      'a.count': { x: minute },
      ...(minute === 0 && { 'a.size': { x: 50 } }),
    }));
    const source = new Source(new Options(new Map()), archive);
    const sample = source.sampleAt(['a.count', 'a.size'], (START + 330) * 1e6)!;
    source.close();
    expect([sample.value(0, 0), sample.value(1, 0)]).toEqual([5, 50]);
  });
});

describe('a report', () => {
  test('says what the archive covers when it has nothing to show', async () => {
    const archive = disks(join(newFolder(), 'short'));
    const covers = 'covers 2026-09-01T00:00:00+00:00 to 2026-09-01T00:00:03+00:00';
    expect((await cli(['iostat', '-a', archive, '-S', '1day'])).stderr).toContain(covers);
    const { stderr } = await cli(['iostat', '-a', archive, '-x', 'dm']);
    expect(stderr).toContain(covers);
    expect(stderr).toContain('lacks disk.dm.');
  });

  test('keeps the first interval of an archive whose times have nanoseconds', async () => {
    vi.stubEnv('PCP_ARCHIVE_VERSION', '3');
    const archive = disks(join(newFolder(), 'fine'));
    vi.unstubAllEnvs();
    fs.rmSync(`${archive}.index`);
    for (const suffix of ['0', 'meta']) {
      const bytes = fs.readFileSync(`${archive}.${suffix}`);
      expect(bytes[7]).toBe(3);
      bytes.writeUInt32BE(789, 20);
      for (let at = 808; suffix === '0' && at < bytes.length; at += bytes.readUInt32BE(at))
        bytes.writeUInt32BE(789, at + 12);
      fs.writeFileSync(`${archive}.${suffix}`, bytes);
    }
    for (const options of [['-u'], []]) {
      expect(JSON.parse(await outputOf('iostat', '-a', archive, '--format', 'json', ...options))).toHaveLength(3);
    }
  });
});
