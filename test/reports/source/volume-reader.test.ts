import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, test, vi } from 'vitest';
import { writeArchive } from '../../../scripts/archives/write.js';
import { openContext } from '../../../src/reports/source/context.js';
import { scratchFolder } from '../../cli.js';

const scratch = scratchFolder();
const EXTREMES = { 32: -(2 ** 31), u32: 2 ** 32 - 9, 64: -(2 ** 52), u64: 2 ** 52, float: -0.25, double: 1e-3 };
const TYPES = Object.keys(EXTREMES) as (keyof typeof EXTREMES)[];
const CHOSEN = [...TYPES.map((type) => `a.t${type}`), 'a.single'];

describe.each(['2', '3'])('a volume of version %s', (version) => {
  const at = (second: number, names: string[]) => ({
    time: 1.8e9 + second + 0.000123,
    values: {
      'a.text': { '': 'abcde'.repeat(second + 1) },
      'a.single': { '': second },
      ...Object.fromEntries(
        TYPES.map((type) => [
          `a.t${type}`,
          Object.fromEntries(names.map((name, place) => [name, Number(EXTREMES[type]) + second + place])),
        ]),
      ),
    },
  });
  vi.stubEnv('PCP_ARCHIVE_VERSION', version);
  const base = writeArchive(join(scratch, `v${version}`), {
    metrics: {
      'a.text': { type: 'string', semantics: 'instant' },
      'a.single': {},
      ...Object.fromEntries(TYPES.map((type) => [`a.t${type}`, { indom: 1, type: String(type) as '32' }])),
    },
    samples: [
      at(0, ['x']),
      at(1, ['y', 'x']),
      'gap',
      { time: 1.8e9 + 2, values: { 'a.text': { '': 'alone' } } },
      { time: 1.8e9 + 3, values: { 'a.single': { '': 3 } } },
      at(4, ['z', 'y']),
    ],
  });
  vi.unstubAllEnvs();
  const sound = readFileSync(`${base}.0`);

  function blocksOf(volumes?: string[]) {
    const context = openContext('archive', base);
    try {
      context.select(CHOSEN, 0, undefined, volumes);
      const blocks = [];
      for (let block; (block = context.read(1));) blocks.push(block);
      return blocks;
    } finally {
      context.close();
    }
  }

  test('gives what libpcp gives', () => {
    expect(sound[7]).toBe(Number(version));
    const blocks = blocksOf([`${base}.0`]);
    expect(blocks).toHaveLength(6);
    expect([...blocks[0]!.values]).toEqual([...TYPES.map((type) => EXTREMES[type]), 0]);
    expect(blocks).toEqual(blocksOf());
  });

  test('is read or refused, whichever of its words are changed', () => {
    const word = fc.oneof(fc.nat(300), fc.constantFrom(2 ** 31 - 1, 2 ** 31, 2 ** 32 - 1), fc.nat(2 ** 32 - 1));
    const changes = fc.array(fc.tuple(fc.nat(sound.length / 4 - 1), word), { minLength: 1, maxLength: 3 });
    const outcomes = new Set<string>();
    fc.assert(
      fc.property(changes, (list) => {
        const bytes = Buffer.from(sound);
        for (const [place, value] of list) bytes.writeUInt32BE(value, place * 4);
        writeFileSync(`${base}-changed`, bytes);
        try {
          outcomes.add(blocksOf([`${base}-changed`]).length <= 6 ? 'read' : 'invented');
        } catch (error) {
          outcomes.add((error as Error).message.split(' ', 2).join(' '));
        }
      }),
      { numRuns: 500, seed: 1 },
    );
    expect([...outcomes].sort()).toEqual(['Corrupted record', 'read']);
  });
});
