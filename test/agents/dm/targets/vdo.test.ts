import { execFileSync } from 'node:child_process';
import { existsSync, mkdtempSync, readdirSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { describe, expect, onTestFinished, test } from 'vitest';
import { vdoFamilies } from '../../../../src/agents/dm/targets/vdo/family.js';
import { parseStatistics } from '../../../../src/devmapper/targets/vdo/statistics.js';
import { VdoSysfs } from '../../../../src/devmapper/targets/vdo/sysfs.js';
import { readVolumes } from '../../../../src/devmapper/targets/vdo/volumes.js';

const SHARED = '../shared/data';
const ONLY_IN_NEWER_VDO = /empty_flush|entries_discarded/;
const [{ metrics }] = vdoFamilies;

/** The metrics that have a value, by the rest of their names. */
function valuesOf(volume: object) {
  const values = metrics.map(({ name, value }) => [
    name.slice('vdo.dev.'.length),
    (value as (row: object) => unknown)(volume),
  ]);
  return Object.fromEntries(values.filter(([, value]) => value !== undefined));
}

function valuesFor(fields: Record<string, string | number | bigint>) {
  const text = Object.entries(fields).map(([name, value]) => `${name} : ${value}, `);
  return valuesOf({ statistics: parseStatistics(`{ ${text.join('')}}`) });
}

const SPACE = {
  mode: 'normal',
  blockSize: 4096,
  logicalBlockSize: 512,
  physicalBlocks: 1000,
  logicalBlocks: 5000,
  dataBlocksUsed: 100,
  overheadBlocksUsed: 25,
  logicalBlocksUsed: 400,
};

test('has no value for a statistic that the driver lacks', () => {
  expect(valuesFor({})).toEqual({});
});

test('counts space in blocks of 4 KiB, whatever the logical block size', () => {
  expect(valuesFor(SPACE)).toMatchObject({
    capacity: 4000n,
    used: 500n,
    available: 3500n,
    logical_capacity: 20000n,
    logical_used: 1600n,
    used_percentage: 12.5,
    savings_percentage: 75,
  });
});

test.each(['recovering', 'read-only'])('gives the sizes of a %s volume, and no usage', (mode) => {
  expect(valuesFor({ ...SPACE, mode })).toEqual({
    mode,
    blocksize: 4096n,
    logical_blocksize: 512n,
    emulation_512: 1,
    physical_blocks: 1000n,
    'logical_blocks.count': 5000n,
    capacity: 4000n,
    logical_capacity: 20000n,
  });
});

test.each([
  ['savings_percentage', { logicalBlocksUsed: 0, dataBlocksUsed: 0 }],
  ['savings_percentage', { logicalBlocksUsed: 99 }],
  ['available', { dataBlocksUsed: 976 }],
  ['journal_blocks.batching', { journalBlocksStarted: 1, journalBlocksWritten: 2 }],
  ['write_amplification', { biosInWrite: 0, biosOutWrite: 0, biosMetaWrite: 9 }],
  ['write_amplification', { biosInWrite: 8, biosOutWrite: 2 }],
  ['bios.in_progress.empty_flush', { biosInProgressEmptyFlush: 2n ** 64n - 1n }],
  ['bios.in_progress.read', { biosInProgressRead: 2n ** 64n - 1n }],
])('has no %s where it would be undefined or negative: %o', (metric, fields) => {
  expect(valuesFor({ ...SPACE, ...fields })[metric]).toBeUndefined();
});

test('counts both data and metadata in the write amplification', () => {
  expect(valuesFor({ biosInWrite: 8, biosOutWrite: 2, biosMetaWrite: 10 }).write_amplification).toBe(1.5);
});

test("gives the journal's backlog at each stage", () => {
  const values = valuesFor({ journalEntriesStarted: 10, journalEntriesWritten: 7, journalEntriesCommitted: 6 });
  expect(values).toMatchObject({ 'journal_entries.batching': 3n, 'journal_entries.writing': 1n });
});

describe.skipIf(!existsSync(SHARED))('with the shared data', () => {
  async function tree(archive: string, name: string) {
    const root = mkdtempSync(join(tmpdir(), 'vdo-'));
    onTestFinished(() => rmSync(root, { recursive: true }));
    execFileSync('tar', ['xf', `${SHARED}/vdo/${archive}`, '-C', root]);
    const device = { name, kernelName: name, major: 253, minor: 0, number: '253:0', uuid: '', identity: {} };
    const parameters = `V2 /dev/sda 1000 4096 32768 16380 on sync ${name}`;
    const { volumes } = await readVolumes([{ device, parameters }], new VdoSysfs(`${root}/sys`), 10_000);
    const files = readdirSync(`${root}/sys/kvdo/${name}/statistics`);
    expect([volumes[0].name, volumes[0].statistics.size]).toEqual([name, files.length]);
    const values = valuesOf(volumes[0]);
    const lacking = metrics
      .map((metric) => metric.name.slice('vdo.dev.'.length))
      .filter((each) => !(each in values) && !ONLY_IN_NEWER_VDO.test(each));
    return { values, lacking };
  }

  test('reads a host that has the read cache and no index statistics', async () => {
    const { values, lacking } = await tree('vdo-root-001.tgz', 'vdo1');
    expect(lacking.filter((name) => !/^(index|hash_lock)\./.test(name))).toEqual([]);
    expect(lacking).toHaveLength(9);
    expect(values).toMatchObject({
      capacity: 468851544n,
      used: 7949412n,
      available: 460902132n,
      write_policy: 'sync',
      curr_vios_in_progress: 90n,
      'bios.in.write': 1673209n,
      'dedupe_advice.valid': 34352n,
      'hash_lock.dedupe_advice_valid': 34352n,
    });
    expect(values.savings_percentage).toBeCloseTo(35.009, 3);
  });

  test('reads a host that has index statistics and no read cache', async () => {
    const { values, lacking } = await tree('vdo-root-002.tgz', 'vdotest');
    expect(lacking).toEqual(['read_cache.accesses', 'read_cache.data_hits', 'read_cache.hits']);
    expect(values).toMatchObject({
      capacity: 10485760n,
      used: 4289708n,
      mode: 'normal',
      max_dedupe_queries: 323n,
      'index.updates_found': 117250n,
    });
  });
});
