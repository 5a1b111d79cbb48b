import fc from 'fast-check';
import { expect, test } from 'vitest';
import { ParseError } from '../../../src/devmapper/faults.js';
import { parseCacheStatus } from '../../../src/devmapper/targets/cache.js';
import { parseCryptTable } from '../../../src/devmapper/targets/crypt.js';
import { parseIntegrityStatus } from '../../../src/devmapper/targets/integrity.js';
import {
  failedLegsOf,
  isRebuilding,
  parseMirrorStatus,
  parseRaidStatus,
  splitLegsOf,
} from '../../../src/devmapper/targets/raid.js';
import { parseSnapshotStatus } from '../../../src/devmapper/targets/snapshot.js';
import { soleTarget } from '../../../src/devmapper/targets/read/status-line.js';
import { parsePoolStatus, parseVolumeStatus } from '../../../src/devmapper/targets/thin.js';
import { parseVerityStatus } from '../../../src/devmapper/targets/verity.js';
import { parseWritecache } from '../../../src/devmapper/targets/writecache.js';
import { mutated } from '../../mutated.js';

const mirror = (parameters: string, sectors = 100n) => ({ sectors, type: 'mirror', parameters });
const count = fc.bigInt(0n, 2n ** 63n - 1n);

test.each<[string, (text: string) => unknown]>([
  ['7 12/1024 64/256 33 out_of_data_space discard_passdown queue_if_no_space needs_check 256', parsePoolStatus],
  ['8192 8191', parseVolumeStatus],
  ['V', parseVerityStatus],
  ['3 16384 -', parseIntegrityStatus],
  ['8 9/1024 128 3/128 1 2 3 4 5 6 7 2 metadata2 writeback 2 migration_threshold 2048 smq 0 rw -', parseCacheStatus],
  ['16/2048 16', (text) => parseSnapshotStatus('snapshot', text)],
  ['raid5_ls 3 AaD 10/100 recover 0 0 -', parseRaidStatus],
  ['2 253:1 253:2 9/16 1 AD 3 disk 253:0 A', (text) => parseMirrorStatus([mirror(text)])],
  ['0 2024 1924 0 0 0 100 0 0 0 100 0 0 0', (text) => parseWritecache('s 7:0 7:1 4096 0', text)],
  ['aes-xts-plain64 keyring:64 0 7:0 4096 2 allow_discards sector_size:4096', parseCryptTable],
])('reads "%s", and survives any damage to it', (sound, parse) => {
  expect(parse(sound)).toBeDefined();
  expect(() => parse(`what ${sound}`)).toThrow(ParseError);
  fc.assert(
    fc.property(mutated(sound), (text) => {
      try {
        parse(text);
      } catch (error) {
        expect(error).toBeInstanceOf(ParseError);
      }
    }),
    { numRuns: 3000 },
  );
});

test("reads a pool's numbers exactly, in every mode", () => {
  const mode = fc.constantFrom('rw', 'ro', 'out_of_data_space');
  fc.assert(
    fc.property(count, count, count, mode, fc.boolean(), (id, used, total, word, needsCheck) => {
      const status = `${id} 1/2 ${used}/${total} - ${word} no_discard_passdown error_if_no_space ${needsCheck ? 'needs_check' : '-'} 8`;
      expect(parsePoolStatus(status)).toMatchObject({
        transactionId: id,
        usedDataBlocks: used,
        totalDataBlocks: total,
        needsCheck,
        mode: word,
        noSpacePolicy: 'error_if_no_space',
        discards: 'no_discard_passdown',
      });
    }),
  );
});

test.each([
  ['ignore_discard queue_if_no_space - 256', { discards: 'ignore_discard', noSpacePolicy: 'queue_if_no_space' }],
  ['discard_passdown', { discards: 'discard_passdown', noSpacePolicy: 'queue_if_no_space', needsCheck: false }],
])('reads the options "%s" of a pool', (options, expected) => {
  expect(parsePoolStatus(`7 12/1024 64/256 33 rw ${options}`)).toMatchObject({
    usedMetadataBlocks: 12n,
    totalMetadataBlocks: 1024n,
    heldRoot: '33',
    ...expected,
  });
});

const snapshot = (text: string) => parseSnapshotStatus('snapshot', text);

test.each<[string, object, (text: string) => unknown]>([
  ['Fail', { state: 'failed' }, parsePoolStatus],
  ['Error', { state: 'failed' }, parsePoolStatus],
  ['Fail', { state: 'failed' }, parseCacheStatus],
  ['Fail', { state: 'failed' }, parseVolumeStatus],
  ['-', { state: 'unknown' }, parseVolumeStatus],
  ['0 -', { state: 'empty' }, parseVolumeStatus],
  ['128 8191', { state: 'mapped', mappedSectors: 128n, highestSector: 8191n }, parseVolumeStatus],
  ['48/2048 16', { state: 'active', usage: { usedSectors: 48n, totalSectors: 2048n, metadataSectors: 16n } }, snapshot],
  ['Unknown', { state: 'merging', usage: undefined }, (text) => parseSnapshotStatus('snapshot-merge', text)],
  ['Invalid', { state: 'invalid' }, snapshot],
  ['Overflow', { state: 'overflow' }, snapshot],
  ['Merge failed', { state: 'merge_failed' }, snapshot],
  ['V', { state: 'verified' }, parseVerityStatus],
  ['C', { state: 'corrupt' }, parseVerityStatus],
])('reads "%s" as %o', (status, expected, parse) => expect(parse(status)).toEqual(expected));

test('reads every field of a read-only cache', () => {
  const status =
    '8 9/1024 128 30/256 1 2 3 4 5 6 7 1 writethrough 2 migration_threshold 2048 mq 2 random_threshold 0 ro -';
  expect(parseCacheStatus(status)).toEqual({
    state: 'working',
    metadataBlockSectors: 8n,
    usedMetadataBlocks: 9n,
    totalMetadataBlocks: 1024n,
    blockSectors: 128n,
    usedBlocks: 30n,
    totalBlocks: 256n,
    readHits: 1n,
    readMisses: 2n,
    writeHits: 3n,
    writeMisses: 4n,
    demotions: 5n,
    promotions: 6n,
    dirtyBlocks: 7n,
    ioMode: 'writethrough',
    policy: 'mq',
    mode: 'ro',
    needsCheck: false,
  });
});

test('keeps the usage of a writecache that has failed', () => {
  const parse = (error: number) => parseWritecache('s 7:0 7:1 4096 0', `${error} 10 7 1`);
  const usage = { totalBytes: 40960n, usedBytes: 12288n, writebackBytes: 4096n };
  expect(parse(0)).toMatchObject({ state: 'working', ...usage });
  expect(parse(-5)).toMatchObject({ state: 'failed', error: -5, ...usage });
});

test("reads a writecache's statistics exactly, and invents none for an older kernel", () => {
  const statisticsOf = (status: string) => parseWritecache('s 7:0 7:1 4096 0', status).statistics;
  expect(statisticsOf('0 9 8 0')).toBeUndefined();
  fc.assert(
    fc.property(fc.array(count, { minLength: 10, maxLength: 10 }), (numbers) => {
      expect(Object.values(statisticsOf(`0 9 8 0 ${numbers.join(' ')}`)!)).toEqual(numbers);
    }),
  );
});

test('reads the mismatches of integrity exactly, with or without the later fields', () => {
  fc.assert(
    fc.property(count, fc.constantFrom('', ' 16384 -', ' 16384 512'), (mismatches, rest) => {
      expect(parseIntegrityStatus(`${mismatches}${rest}`)).toBe(mismatches);
    }),
  );
});

test.each([
  ['raid1 2 Aa 0/8 recover', true],
  ['raid1 2 Aa 0/8 frozen', true],
  ['raid1 2 aA 0/8 idle', true],
  ['raid6_zr 5 AADaA 2/8 recover', true],
  ['raid1 2 AA 8/8 recover', false],
  ['raid1 2 AD 0/8 recover', false],
  ['raid1 2 aa 0/8 idle', false],
  ['raid1 2 aa 0/8 frozen', undefined],
  ['raid1 2 aA 2/8 resync', false],
  ['raid1 2 AA 2/8 repair', false],
  ['raid5_ls 3 AAAa 8/8 idle', false],
  ['raid5_ls 4 aaaa 2/8 reshape', false],
])('tells whether %s is a rebuild', (status, expected) => {
  expect(isRebuilding(parseRaidStatus(`${status} 0 0 -`))).toBe(expected);
});

test.each(['idle', 'resync'])("keeps the kernel's letters when no leg is in sync, and the array is in %s", (action) => {
  expect(parseRaidStatus(`raid1 2 aa 2/8 ${action} 0 0 -`).legs).toBe('aa');
});

test("weighs the parts of a mirror by their lengths, and shows the worst part's legs", () => {
  const parts = [mirror('2 8:0 8:16 4/4 1 AA 1 core', 300n), mirror('2 8:0 8:16 0/4 1 AS 1 core', 100n)];
  expect(parseMirrorStatus(parts)).toMatchObject({ syncedShare: 0.75, legs: 'AS', action: 'resync' });
});

test('shows a failed journal or mirror log', () => {
  expect(parseRaidStatus('raid5_ls 3 AAA 8/8 idle 0 0 D').hasFailedLog).toBe(true);
  expect(parseMirrorStatus([mirror('2 8:0 8:16 4/4 1 AA 3 disk 8:32 D')]).hasFailedLog).toBe(true);
});

test.each([
  ['capi:xts(aes)-plain64', 'aes-xts-plain64'],
  ['capi:authenc(hmac(sha256),xts(aes))-random', 'aes-xts-random'],
  ['capi:adiantum(xchacha12,aes)-plain64', 'capi:adiantum(xchacha12,aes)-plain64'],
])('spells the cipher %s as %s', (specification, cipher) => {
  expect(parseCryptTable(`${specification} keyring:64 0 7:0 0`).cipher).toBe(cipher);
});

test('refuses a device with several targets of one type', () => {
  expect(() => soleTarget('rw\n8 thin 0 -\n8 thin 8 7', 'thin')).toThrow('several thin targets');
});

test.each([
  ['raid5_ls 3 AAAa 8/8 idle 0 0 -', { legs: 'AAA', syncedShare: 1 }],
  ['raid5_ls 3 ADAD 8/8 idle 0 0 -', { legs: 'ADA' }],
  ['raid5_ls 4 aaaa 2/8 reshape 0 2048 -', { legs: 'aaaa', syncedShare: 0.25, action: 'reshape' }],
  ['raid6_n_6 4 AAA 8/8 idle 0 0 a', { legs: 'AAA-', hasFailedLog: false }],
  ['raid1 2 AA 0/8 frozen 0 0 -', { syncedShare: undefined, action: 'frozen' }],
  ['raid1 2 AA 4/8 check 128', { syncedShare: 0.5, mismatchedSectors: 128n }],
  ['raid1 2 Aa 8/8 recover 0 0 -', { syncedShare: 0.875 }],
  ['raid1 2 Aa 8/8 idle 0 0 -', { syncedShare: 0.875 }],
  ['raid1 2 aa 8/8 idle 0 0 -', { syncedShare: 1 }],
  ['raid0 2 AA 0/0 idle 0 0', { syncedShare: 1 }],
  ['raid4 3 AAA 8/8 undef 0 0 D new', { hasFailedLog: true }],
  [`raid1 253 ${'A'.repeat(253)} 8/8 idle 0 0 -`, { legs: 'A'.repeat(253) }],
])('reads the array %s', (status, expected) => expect(parseRaidStatus(status)).toMatchObject(expected));

test.each([
  [`9${' 8:0'.repeat(9)} 4/4 1 AAAAAAAAU 1 core`, { legs: 'AAAAAAAAU', hasFailedLog: false }],
  ['2 8:0 8:16 4/4 1 AA 3 clustered-disk 8:32 A', { hasFailedLog: false }],
  ['2 8:0 8:16 4/4 1 AA 3 disk 8:32 F', { hasFailedLog: true }],
  ['2 8:0 8:16 0/4 1 AA userspace 1 COM_FAILURE', { hasFailedLog: true }],
])('reads the mirror %s', (status, expected) => expect(parseMirrorStatus([mirror(status)])).toMatchObject(expected));

test('counts the segments that a pvmove has done, and those that wait', () => {
  const linear = (sectors: bigint) => ({ sectors, type: 'linear', parameters: '' });
  const targets = [linear(100n), mirror('2 8:0 8:16 4/4 1 AA 1 core'), linear(600n)];
  expect(parseMirrorStatus(targets, 800n)).toMatchObject({ syncedShare: 0.25, action: 'resync' });
  expect(parseMirrorStatus(targets.slice(1), 800n).syncedShare).toBeUndefined();
  expect(parseMirrorStatus(targets)).toMatchObject({ syncedShare: 1, action: 'idle' });
});

test('takes an absent leg for a split one only where LVM has its image', () => {
  const device = (name: string, uuid = 'LVM-1') => ({ name, uuid }) as Parameters<typeof splitLegsOf>[0];
  const status = parseRaidStatus('raid1 3 A-- 8/8 idle 0 0 -');
  const devices = ['vg-r_rimage_0', 'vg-r_rimage_2', 'other-r_rimage_1'].map((name) => device(name));
  expect(splitLegsOf(device('vg-r'), status, devices)).toBe(1);
  expect(splitLegsOf(device('vg-r', ''), status, devices)).toBe(0);
});

test.each<[string, (text: string) => unknown]>([
  ['8 9/1024 128 3/128 1 2 3 4 5 6 7 2 % writeback 2 % % smq 2 % % ro needs_check %', parseCacheStatus],
  ['C %', parseVerityStatus],
  ['3 16384 - %', parseIntegrityStatus],
  ['0 2024 1924 0 1 2 3 4 5 6 7 8 9 10 %', (text) => parseWritecache('s 7:0 7:1 4096 0', text)],
  ['16/2048 16 %', (text) => parseSnapshotStatus('snapshot', text)],
  ['raid5_ls 3 AaD 10/100 recover 0 0 D %', parseRaidStatus],
  ['2 253:1 253:2 9/16 1 AD 3 disk 253:0 A %', (text) => parseMirrorStatus([mirror(text)])],
  ['0 2024 1924 0 %', (text) => parseWritecache('s 7:0 7:1 4096 0', text)],
  ['aes-xts-plain64 keyring:64 0 7:0 4096 2 % allow_discards', parseCryptTable],
])('loses nothing to an unknown word at each %% of "%s"', (form, parse) => {
  const expected = parse(form.replaceAll('%', 'new'));
  fc.assert(
    fc.property(fc.stringMatching(/^[!-~\xa1-\xff]+$/), (word) => {
      expect(parse(form.replaceAll('%', () => word))).toEqual(expected);
    }),
  );
});

test.each([
  ['AaA', 0, 0],
  ['AD-', 0, 2],
  ['AD-', 1, 1],
])('counts the failed legs of %s, of which %i are split off, as %i', (legs, splitLegs, failed) => {
  const status = parseRaidStatus(`raid1 3 ${legs} 8/8 idle 0 0 -`);
  expect(failedLegsOf({ status, splitLegs } as Parameters<typeof failedLegsOf>[0])).toBe(failed);
});
