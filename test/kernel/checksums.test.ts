import { afterAll, beforeAll, expect, test } from 'vitest';
import { unpackPackages } from '../../scripts/guest/packages.js';
import { disk, read, removeAllDevices } from './devices.js';
import { guest } from './guest.js';
import { metricAfter } from './pcp.js';

const damage = (name: string, block: number | string) =>
  `dd if=/dev/urandom of=/dev/mapper/${name} bs=4k seek=${block} count=1 oflag=direct status=none;`;
const failingRead = (name: string, block: number) =>
  `if { ${read(name, { count: 1, at: block * 8 })} }; then exit 1; fi;`;

beforeAll(async () => {
  if ((await guest.run('command -v veritysetup')).status !== 0) await unpackPackages(guest, ['cryptsetup-bin']);
  await guest.sh('modprobe -a dm-verity dm-integrity dm-crypt xts authenc');
});
afterAll(removeAllDevices);

test('shows a verity device as corrupt from the read of a bad block, until it is opened again', async () => {
  const open = 'veritysetup open /dev/mapper/image sealed /dev/mapper/hashes --root-hash-file /run/root-hash;';
  const seal = `${disk('image', 1)} ${disk('hashes', 1)}
    veritysetup format /dev/mapper/{image,hashes} --root-hash-file /run/root-hash; ${open}
    ${damage('image', 100)} ${read('sealed', { count: 5 })}`;
  expect(await metricAfter(seal, 'dmverity.corrupt')).toEqual({ sealed: '0' });
  expect(await metricAfter(failingRead('sealed', 100), 'dmverity.corrupt')).toEqual({ sealed: '1' });
  expect(await guest.sh('veritysetup status sealed')).toMatch(/status: +corrupted/);
  expect(await metricAfter(`veritysetup close sealed; ${open}`, 'dmverity.corrupt')).toEqual({ sealed: '0' });
});

test('counts the mismatches of a keyed integrity device, as integritysetup does', async () => {
  const key = '--integrity hmac-sha256 --integrity-key-file /run/integrity-key --integrity-key-size 32';
  const open = `${disk('summed-disk', 2)} ${disk('summed-data', 1)} head -c 32 /dev/urandom >/run/integrity-key
    devices='/dev/mapper/summed-disk --data-device /dev/mapper/summed-data'
    integritysetup format -q -s 4096 ${key} $devices; integritysetup open ${key} $devices summed
    ${read('summed', { count: 5 })}`;
  expect(await metricAfter(open, 'dmintegrity.mismatches')).toEqual({ summed: '0' });
  const spoil = damage('summed-data', 100) + failingRead('summed', 100).repeat(3);
  expect(await metricAfter(spoil, 'dmintegrity.mismatches')).toEqual({ summed: '3' });
  expect(await guest.sh('integritysetup status summed')).toMatch(/failures: +3\b/);
});

test('gives no count for the integrity device under LUKS2, which leaves the checking to the crypt target', async () => {
  const values = await metricAfter(
    `${disk('vault-disk', 8)} head -c 64 /dev/urandom >/run/vault-key
    cryptsetup luksFormat -q --pbkdf pbkdf2 --pbkdf-force-iterations 1000 --luks2-keyslots-size 512k --integrity hmac-sha256 --integrity-no-wipe -d /run/vault-key /dev/mapper/vault-disk
    cryptsetup open -d /run/vault-key /dev/mapper/vault-disk vault; ${failingRead('vault', 100)}`,
    'dmintegrity.mismatches',
  );
  expect(values).not.toHaveProperty('vault_dif');
  expect(await guest.sh('pcp dmstats check -x sealed,summed')).toMatch(/^STORAGE OK/);
});
