import fc from 'fast-check';
import { expect, test } from 'vitest';
import { NotUnderstood } from '../../src/devmapper/faults.js';
import { parseCacheStatus } from '../../src/devmapper/targets/cache.js';
import { parseCryptTable } from '../../src/devmapper/targets/crypt.js';
import { parseMirrorStatus, parseRaidStatus } from '../../src/devmapper/targets/raid.js';
import { parseSnapshotStatus } from '../../src/devmapper/targets/snapshot.js';
import { soleTarget } from '../../src/devmapper/targets/status.js';
import { parsePoolStatus, parseVolumeStatus } from '../../src/devmapper/targets/thin.js';
import { parseWritecache } from '../../src/devmapper/targets/writecache.js';
import { mutated } from '../mutated.js';

const mirror = (parameters: string, sectors = 100n) => ({ sectors, type: 'mirror', parameters });
const count = fc.bigInt(0n, 2n ** 63n - 1n);

test.each<[string, (text: string) => unknown]>([
  ['7 12/1024 64/256 33 out_of_data_space discard_passdown queue_if_no_space needs_check 256', parsePoolStatus],
  ['8192 8191', parseVolumeStatus],
  ['8 9/1024 128 3/128 1 2 3 4 5 6 7 2 metadata2 writeback 2 migration_threshold 2048 smq 0 rw -', parseCacheStatus],
  ['16/2048 16', (text) => parseSnapshotStatus('snapshot', text)],
  ['raid5_ls 3 AaD 10/100 recover 0 0 -', parseRaidStatus],
  ['2 253:1 253:2 9/16 1 AD 3 disk 253:0 A', (text) => parseMirrorStatus([mirror(text)])],
  ['0 2024 1924 0 0 0 100 0 0 0 100 0 0 0', (text) => parseWritecache('s 7:0 7:1 4096 0', text)],
  ['aes-xts-plain64 keyring:64 0 7:0 4096 2 allow_discards sector_size:4096', parseCryptTable],
])('reads "%s", and survives any damage to it', (sound, parse) => {
  expect(parse(sound)).toBeDefined();
  expect(() => parse(`what ${sound}`)).toThrow(NotUnderstood);
  fc.assert(
    fc.property(mutated(sound), (text) => {
      try {
        parse(text);
      } catch (error) {
        expect(error).toBeInstanceOf(NotUnderstood);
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
        readOnly: word === 'ro',
        outOfDataSpace: word === 'out_of_data_space',
        errorIfNoSpace: true,
        passesDiscards: false,
      });
    }),
  );
});

test('shows a read-only cache', () => {
  const status =
    '8 9/1024 128 3/128 1 2 3 4 5 6 7 1 writethrough 2 migration_threshold 2048 mq 2 random_threshold 0 ro -';
  expect(parseCacheStatus(status)).toMatchObject({
    readOnly: true,
    needsCheck: false,
    writethrough: true,
    dirtyBlocks: 7n,
  });
});

test("weighs the parts of a pvmove by their lengths, and shows the worst part's legs", () => {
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

test('does not let one of several targets speak for a device', () => {
  expect(() => soleTarget('rw\n8 thin 0 -\n8 thin 8 7', 'thin')).toThrow('several thin targets');
});
