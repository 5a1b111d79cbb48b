// Storage that only looks troubled, each beside the same storage in real trouble.
import { afterEach, beforeEach, expect, onTestFinished, test } from 'vitest';
import { cleanUp, findingsAfter, group, prepare, sh } from './advice.js';
import { disk, read, write, zero } from './devices.js';
import { guest } from './guest.js';
import { useLvm } from './lvm.js';
import { metricAfter, restartAgent, valuesAfter } from './pcp.js';

const CONFIGURATION = '/etc/pcp/pcp-dmstats.conf';
const named = async (script: string, options?: string) =>
  (await findingsAfter(script, options)).map(({ kind, name }) => `${kind} ${name}`);

beforeEach(async () => {
  await guest.sh('modprobe -a dm-{thin-pool,snapshot,delay,multipath,round-robin}');
  await prepare();
});
afterEach(async () => {
  await cleanUp();
  await guest.sh(`cp config/pcp-dmstats.conf ${CONFIGURATION}`);
});

test('passes over a snapshot that is rolled back, one that nothing can write to, and a Stratis pool that keeps up', async () => {
  await useLvm();
  const snapshot = (name: string) => `${disk(`${name}-base`, 4) + disk(`${name}-store`, 1)}
    table="0 8192 snapshot /dev/mapper/${name}-base /dev/mapper/${name}-store P 8"
    dmsetup create ${name} --table "$table"; ${write(name, { count: 55, sectors: 32 })}
    dmsetup remove --retry ${name}; dmsetup create -r ${name} --table "$table";`;
  // Blocks of 1 GiB let a few writes fill most of 200 GiB.
  const stratis = (id: string, gib: number) => `${disk(`${id}-meta`, 4) + zero(`${id}-data`, 200 * 2 ** 21)}
    pool=/dev/mapper/stratis-1-private-${id}-thinpool-pool
    dmsetup create \${pool##*/} --table '0 ${200 * 2 ** 21} thin-pool /dev/mapper/${id}-meta /dev/mapper/${id}-data ${2 ** 21} 0 1 skip_block_zeroing'
    dmsetup message $pool 0 create_thin 0; dmsetup create ${id}-files --table "0 ${200 * 2 ** 21} thin $pool 0"
    fio --name=f --filename=/dev/mapper/${id}-files --direct=1 --rw=write:${2 ** 30 - 4096} --bs=4k --number_ios=${gib};`;
  const findings = await named(
    `${snapshot('sealed') + snapshot('open') + stratis('aa', 184) + stratis('bb', 186)}
    dmsetup create open-origin --table '0 8192 snapshot-origin /dev/mapper/open-base'
    ${group('undo', 32)} lvcreate -y -L 8M -n root undo; lvcreate -s -L 4M -n before undo/root; put undo-root
    lvconvert --merge -i +900 undo/before >/dev/null 2>&1 & echo $! >/run/advice/merge
    for try in {1..60}; do dmsetup table undo-before | grep -q error && break; sleep 0.3; done`,
  );
  const facts = await valuesAfter(
    '',
    'dmdevice.kind',
    'dmdevice.error_sectors',
    'dmsnapshot.writable',
    'dmthin.pool.autoextends',
  );
  await sh('kill $(</run/advice/merge)');
  expect(findings).toEqual(['data-space stratis-1-private-bb-thinpool-pool', 'snapshot-space open']);
  // What pmie and Prometheus go by.
  expect(facts).toMatchObject({
    'dmdevice.kind': { 'undo-before': 'error' },
    'dmdevice.error_sectors': { 'undo-before': '0' },
    'dmsnapshot.writable': { sealed: '0', open: '1', 'undo-root': '0' },
    'dmthin.pool.autoextends': { 'stratis-1-private-aa-thinpool-pool': '1', 'stratis-1-private-bb-thinpool-pool': '0' },
  });
});

test('calls no disk hung that completes its reads while its count stays up, until more requests wait', async () => {
  const table = (ms: number) => `$'0 1024 delay /dev/mapper/s-base 0 ${ms}\\n1024 1024 zero'`;
  const stick = `{ ${read('s-disk', { count: 1 })} } >/dev/null 2>&1 & sleep 5;`;
  onTestFinished(async () => void (await guest.run(`dmsetup load s-delay <<<${table(0)}; dmsetup resume s-delay`)));
  const made = `${zero('s-base')} dmsetup create s-delay <<<${table(600_000)}
    dmsetup create s-disk --table '0 2048 linear /dev/mapper/s-delay 0';`;
  expect(await named(made + stick, '--hung 2')).toEqual(['hung s-disk']);
  expect(await named(`${read('s-disk', { count: 3, at: 1024 })} sleep 5`, '--hung 2')).toEqual([]);
  expect(await named(stick, '--hung 2')).toEqual(['hung s-disk']);
});

test('misses a path that was taken out of its map, also after a restart, until fewer are accepted', async () => {
  const table = (...paths: string[]) =>
    `'0 2048 multipath 2 queue_mode bio 0 1 1 round-robin 0 ${paths.length} 1 ${paths.map((path) => `/dev/mapper/${path} 1`).join(' ')}'`;
  // Nothing fetches while it has both paths.
  await sh(`${zero('way0') + zero('way1') + zero('way2')}
    dmsetup create lun --uuid mpath-$RANDOM$RANDOM --table ${table('way0', 'way1')}; dmsetup create single --table ${table('way2')}
    sleep 4; swap lun ${table('way0')}`);
  await restartAgent();
  const [lost, ...others] = await findingsAfter('');
  expect([lost, others]).toMatchObject([
    { kind: 'lost-path', name: 'lun', cause: 'has lost 1 path, and has 1 left' },
    [],
  ]);
  expect(await named('', '--paths 1')).toEqual([]);
  const [, line] = /add the line "(.*)"/.exec(lost.advice)!;
  expect(await named(`echo '${line}' >>${CONFIGURATION}; sleep 2`)).toEqual([]);
  expect(await metricAfter('', 'dmmultipath.paths.expected')).toEqual({ lun: '1', single: '1' });
});
