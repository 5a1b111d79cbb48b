import * as fs from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { writeBusyHost } from '../../../scripts/archives/busy-host.js';
import { cli } from '../../cli.js';
import { disks, minutes, newFolder, pack, range, read, scratch } from './small-archives.js';

const cut = (path: string, bytes: number) => fs.truncateSync(path, fs.statSync(path).size - bytes);
const pad = (path: string) => fs.appendFileSync(path, Buffer.alloc(4096));
const zero = (path: string, from: number, to: number) =>
  fs.writeFileSync(path, fs.readFileSync(path).fill(0, from, to));

describe('beside an undamaged archive', () => {
  const sound = newFolder();
  minutes(join(sound, 'old'), 0, 9);
  minutes(join(sound, 'new'), 20, 22);
  const label = fs.readFileSync(join(sound, 'old.0')).readUInt32BE();
  const record = (fs.statSync(join(sound, 'old.0')).size - label) / 10;

  /** Makes volumes of the minutes 0 to 3, 4 to 6 and 7 to 9. */
  function split(base: string) {
    const whole = fs.readFileSync(`${base}.0`);
    [0, 4, 7].forEach((first, volume, firsts) => {
      const head = Buffer.from(whole.subarray(0, label));
      head.writeInt32BE(volume, label > 132 ? 24 : 20);
      const body = whole.subarray(label + first * record, label + (firsts[volume + 1] ?? 10) * record);
      fs.writeFileSync(`${base}.${volume}`, Buffer.concat([head, body]));
    });
    fs.rmSync(`${base}.index`);
  }

  const all = range(0, 9);
  const outer = [0, 1, 2, 3, 'gap', 7, 8, 9];
  const cases: [string, (base: string) => unknown, (number | string)[], string?][] = [
    ['an undamaged one', () => 0, all],
    ['a torn volume', (base) => cut(`${base}.0`, 11), range(0, 8), 'old.0'],
    ['a volume padded with zeros', (base) => pad(`${base}.0`), all, 'old.0'],
    ['an empty volume', (base) => fs.truncateSync(`${base}.0`), [], 'old.0'],
    ['a volume of only a label', (base) => fs.truncateSync(`${base}.0`, label), [], 'old'],
    ['no volume', (base) => fs.rmSync(`${base}.0`), [], 'old.0'],
    [
      'zeros amid a volume',
      (base) => zero(`${base}.0`, label + 4 * record + 8, label + 7 * record - 8),
      outer,
      'old.0',
    ],
    [
      'zeros within a record',
      (base) => zero(`${base}.0`, label + 5 * record - 20, label + 5 * record - 4),
      [0, 1, 2, 3, 'gap', 5, 6, 7, 8, 9],
      'old.0',
    ],
    ['no metadata', (base) => fs.rmSync(`${base}.meta`), [], 'old.meta'],
    ['empty metadata', (base) => fs.truncateSync(`${base}.meta`), [], 'old.meta'],
    ['metadata padded with zeros', (base) => pad(`${base}.meta`), all, 'old.meta'],
    ['torn metadata', (base) => fs.appendFileSync(`${base}.meta`, Buffer.from([0, 0, 0, 90, 0, 0])), all, 'old.meta'],
    ['no index', (base) => fs.rmSync(`${base}.index`), all],
    ['a torn index', (base) => cut(`${base}.index`, 5), all, 'old.index'],
    ['an empty index', (base) => fs.truncateSync(`${base}.index`), all, 'old.index'],
    ['an index padded with zeros', (base) => pad(`${base}.index`), all, 'old.index'],
    ['compressed files', (base) => [pack('xz', `${base}.0`), pack('xz', `${base}.meta`)], all],
    [
      'a volume torn and then compressed',
      (base) => [cut(`${base}.0`, 11), pack('xz', `${base}.0`)],
      range(0, 8),
      'old.0.xz',
    ],
    ['a volume padded and then compressed', (base) => [pad(`${base}.0`), pack('xz', `${base}.0`)], all, 'old.0.xz'],
    [
      'metadata padded and then compressed',
      (base) => [pad(`${base}.meta`), pack('xz', `${base}.meta`)],
      all,
      'old.meta.xz',
    ],
    ['a torn xz file', (base) => [pack('xz', `${base}.0`), cut(`${base}.0.xz`, 9)], all, 'old.0.xz'],
    ['a torn gzip file', (base) => [pack('gzip', `${base}.0`), cut(`${base}.0.gz`, 4)], all, 'old.0.gz'],
    ['an xz file that is being written', (base) => fs.writeFileSync(`${base}.0.xz`, ''), all],
    ['three volumes', split, all],
    ['three volumes, one compressed', (base) => [split(base), pack('gzip', `${base}.1`)], all],
    ['a missing volume of three', (base) => [split(base), fs.rmSync(`${base}.1`)], outer, 'old.1'],
    ['an empty volume of three', (base) => [split(base), fs.truncateSync(`${base}.1`)], outer, 'old.1'],
    ['an empty last volume', (base) => [split(base), fs.truncateSync(`${base}.2`)], range(0, 6), 'old.2'],
    [
      'a torn and compressed volume of three',
      (base) => [split(base), cut(`${base}.1`, 11), pack('xz', `${base}.1`)],
      [0, 1, 2, 3, 4, 5, 'gap', 7, 8, 9],
      'old.1.xz',
    ],
    ['rotated logs', (base) => [0, 1].map((turn) => fs.writeFileSync(`${base}.log.${turn}`, 'text')), all],
  ];

  test.each(cases)('reads all that is left of %s', async (_, damage, left, named) => {
    const folder = newFolder();
    fs.cpSync(sound, folder, { recursive: true });
    damage(join(folder, 'old'));
    const { seen, recorded, problems } = await read(folder);
    expect(seen).toEqual([...left, ...(left.length > 0 ? ['gap'] : []), 20, 21, 22]);
    expect(recorded).toEqual(seen.filter((value) => value !== 'gap'));
    expect(problems).toEqual(named ? [expect.stringContaining(join(folder, named))] : []);
  });

  test('gives only values that were recorded, wherever a volume is cut or zeroed', async () => {
    const folder = newFolder();
    const offset = fc.integer({ min: label, max: label + 10 * record - 1 });
    await fc.assert(
      fc.asyncProperty(offset, fc.boolean(), async (end, isPadded) => {
        fs.cpSync(sound, folder, { recursive: true });
        fs.truncateSync(join(folder, 'old.0'), end);
        if (isPadded) pad(join(folder, 'old.0'));
        const whole = range(0, Math.floor((end - label) / record) - 1);
        expect((await read(folder)).recorded).toEqual([...whole, 20, 21, 22]);
      }),
      { numRuns: 40 },
    );
  });

  test('names an archive in a list that does not exist', async () => {
    const { seen, problems } = await read(`${sound}/new.meta,${sound}/typo,${sound}/new`);
    expect([seen, problems]).toEqual([[20, 21, 22], [expect.stringContaining('typo')]]);
  });
});

test('reads a damaged archive of version 2 whose records span many blocks', async () => {
  const archive = writeBusyHost(join(newFolder(), 'busy'), 200, 0.02);
  const values = async () => (await read(archive, ['dmstats.histogram.hist_count'], 'vg0-lv199:0:1ms')).seen;
  const whole = await values();
  const middle = fs.statSync(`${archive}.0`).size >> 1;
  zero(`${archive}.0`, middle, middle + 4096);
  expect(whole).toHaveLength(29);
  expect(await values()).toEqual(whole.with(14, 'gap'));
});

describe('a report', () => {
  test.each([
    ['a copy', scratch],
    ['no room for a copy', join(scratch, 'absent')],
  ])('warns of a torn file, and goes on, with %s', async (_, TMPDIR) => {
    const archive = disks(join(newFolder(), 'torn'));
    cut(`${archive}.0`, 11);
    const { status, stdout, stderr } = await cli(['iostat', '-a', archive, '-u', '--format', 'json'], { TMPDIR });
    expect([status, JSON.parse(stdout).length]).toEqual([0, 2]);
    expect(stderr).toMatch(/^pcp-dmstats: cannot read all of .*torn.*\n$/);
    expect(fs.readdirSync(scratch).filter((name) => name.startsWith('pcp-dmstats'))).toEqual([]);
  });
});

describe("among a site's damaged archives", () => {
  const site = newFolder();
  const sound = writeBusyHost(join(newFolder(), 'sound'), 2, 0.25);
  const copy = (name: string) => {
    for (const part of ['0', 'meta', 'index']) fs.copyFileSync(`${sound}.${part}`, join(site, `${name}.${part}`));
    return join(site, name);
  };
  pad(`${copy('padded')}.0`);
  cut(`${copy('torn')}.0`, 11);
  fs.rmSync(`${copy('bare')}.meta`);
  pack('gzip', `${copy('packed')}.0`);
  const listing = () =>
    [site, ...fs.readdirSync(site).map((name) => join(site, name))].map((path) => [path, fs.statSync(path).mtimeMs]);

  test.each([
    ['iostat -x dm -u --format csv', 0],
    ['latency -t 1hour --format csv', 0],
    ['capacity -c 25 --format csv', 2],
  ])('%s gives what it gives on an undamaged one, names the files, and leaves none', async (command, verdict) => {
    const [before, TMPDIR] = [listing(), newFolder()];
    const expected = await cli([...command.split(' '), '-a', sound]);
    const { status, stdout, stderr } = await cli([...command.split(' '), '-a', site], { TMPDIR });
    expect(stdout.split('\n').length).toBeGreaterThan(4);
    expect([status, stdout]).toEqual([verdict, expected.stdout]);
    expect(stderr.match(/\w+\.(0|meta)(?=:| is missing)/g)?.sort()).toEqual(['bare.meta', 'padded.0', 'torn.0']);
    expect([listing(), fs.readdirSync(TMPDIR)]).toEqual([before, []]);
  });
});
