import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { CHECK_METRICS } from '../../src/reports/check/metrics.js';
import { cli } from '../cli.js';
import { disk, read, REFUSES_WRITES, reload, removeAllDevices, thinPool, thinVolume, write, zero } from './devices.js';
import { guest } from './guest.js';
import { useLvm } from './lvm.js';
import { valuesAfter } from './pcp.js';
import { hasVdo, VDO_IMAGE } from './vdo-image.js';

const CHECK = 'setpriv --reuid nobody --regid nogroup --clear-groups pcp dmstats check';

const until = (condition: string) => `timeout 60 bash -c 'until ${condition}; do sleep 0.2; done';`;
const untilStatus = (name: string, form: string) => until(`dmsetup status ${name} | grep -q "${form}"`);
const failing = (script: string) => `{ ${script} } 2>/dev/null || true;`;
const startLogger = (archive: string, seconds: number) => `
  echo 'log mandatory on ${seconds} sec { ${CHECK_METRICS.join(' ')} }' >/run/check/config
  $PCP_BINADM_DIR/pmlogger -c /run/check/config -l /run/check/log /run/check/${archive} >/dev/null 2>&1 &
  echo $! >/run/check/logger; ${until(`test -s /run/check/${archive}.index`)}`;
const stopLogger = (archive: string) => `
  kill $(</run/check/logger); ${until('! kill -0 $(</run/check/logger) 2>/dev/null')}
  cp /run/check/${archive}.* /out/;`;
const array = (name: string) => `
  ${['0', '1', '0-meta', '1-meta'].map((part) => disk(name + part, 2)).join('')}
  dmsetup create ${name} --table "0 4096 raid raid1 4 0 nosync region_size 1024 2 $(echo /dev/mapper/${name}{0-meta,0,1-meta,1})";`;
const brokenPool = (name: string, target: string) =>
  thinPool(name, 2) + reload(`${name}-meta`, target) + failing(`dmsetup message ${name} 0 create_thin 1;`);
const CACHE = 'dmsetup create cached --table "0 4096 cache $(echo /dev/mapper/cached-{meta,fast,slow}) 128 0 smq 0";';
const named = (findings) => findings.map(({ level, kind, name }) => `${level} ${kind} ${name}`).sort();
const checkArchive = async (archive: string, ...options: string[]) =>
  JSON.parse((await cli(['check', '--format', 'json', '-a', join(guest.folder, archive), ...options])).stdout);

let disks: string[];

beforeAll(async () => {
  await useLvm();
  const loops = await guest.sh(`mkdir /run/check
    modprobe -a dm-{thin-pool,snapshot,raid,mirror,log,flakey,verity,integrity,multipath,round-robin,cache,cache-smq} raid1
    for i in 0 1; do truncate -s 128M /run/pv; losetup -f --show /run/pv; rm /run/pv; done`);
  disks = loops.trim().split('\n');
  await guest.sh(`vgcreate -s 1M ck ${disks.join(' ')}; lvcreate -y -L 8M -n origin ck ${disks[0]}`);
});
afterAll(async () => {
  await guest.run('kill $(</run/check/logger); umount /run/check/mnt');
  await removeAllDevices();
  await guest.run('umount /run/check/small; rm -rf /run/check /dev/ck /dev/torn');
});

test('raises no alarm during lvextend, snapshots, a pvmove, a first sync and a scrub', async () => {
  const output = await guest.sh(`${startLogger('work', 1)}
    runs=0; until ((runs++ > 2)) && [[ -e /run/check/done ]]; do ${CHECK} || true; done & checks=$!
    trap 'touch /run/check/done' EXIT
    { lvcreate -y -L 2M -V 32M -T ck/pool -n thin; lvextend -L +2M ck/pool; lvcreate -s -kn -n clone ck/thin
      lvcreate -y -s -L 1M -n backup ck/origin
      lvcreate -y -L 8M -n moved ck ${disks[0]}; pvmove -i 1 -n moved ${disks.join(' ')}
      lvcreate -y --type raid1 -m1 --maxrecoveryrate 4M -L 16M -n mirrored ck; ${untilStatus('ck-mirrored', 'AA .* idle')}
      lvchange --syncaction check ck/mirrored; ${untilStatus('ck-mirrored', 'AA .* idle')}
    } >&2
    touch /run/check/done; wait $checks; ${stopLogger('work')}`);
  const lines = output.trim().split('\n');
  expect(lines.length).toBeGreaterThan(2);
  expect(lines.filter((line) => !line.startsWith('STORAGE OK - '))).toEqual([]);
  const recorded = await checkArchive('work', '-S', '+0');
  expect(recorded.findings).toEqual([]);
  expect(recorded.measures.map(({ label }) => label)).toContain('ck-pool data');
});

test('names each trouble in time, clears after the repairs, and finds them all again in the archive', async () => {
  await guest.sh(
    `${startLogger('night', 5)}
    ${thinPool('stuck', 2) + thinVolume('waiter', 'stuck', 0, 2)} dmsetup suspend --noflush --nolockfs stuck-meta
    lvcreate -y -L 2M -V 2M -T ck/held -n tenant; dmsetup suspend --noflush --nolockfs ck-held_tmeta
    since=$SECONDS

    mkdir /run/check/{mnt,small}; mkfs.ext4 -q -O ^has_journal /dev/ck/moved; mount /dev/ck/moved /run/check/mnt
    ${write('ck-thin', { count: 61, sectors: 128 })} ${write('ck-origin', { count: 55, sectors: 32 })}
    lvcreate -y -s -L 1M -n spilt ck/moved; dd if=/dev/zero of=/run/check/mnt/file bs=1M count=2 conv=fsync
    lvchange --minrecoveryrate 1k --maxrecoveryrate 1k ck/mirrored
    truncate -s 4M /run/check/{kept,lost}; kept=$(losetup -f --show /run/check/kept) lost=$(losetup -f --show /run/check/lost)
    vgcreate -s 1M torn $kept $lost; lvcreate -y -an -Zn -L 5M -n long torn

    ${thinPool('brim', 1, '2 skip_block_zeroing error_if_no_space') + thinVolume('filler', 'brim', 0, 2)}
    ${failing(write('filler', { count: 2, sectors: 2048 }))}
    ${brokenPool('doubtful', REFUSES_WRITES) + brokenPool('dead', 'error') + thinPool('frozen', 1)}
    dmsetup table frozen | sed 's/1 skip_block_zeroing/1 read_only/' | dmsetup load frozen; dmsetup resume frozen
    mount -t tmpfs -o size=1M small /run/check/small; truncate -s 16M /run/check/small/data; ${disk('sparse-meta', 4)}
    dmsetup create sparse --table "0 32768 thin-pool /dev/mapper/sparse-meta $(losetup -f --show /run/check/small/data) 128 0"
    ${disk('crowded-disk', 1) + disk('crowded-data', 1)}
    dmsetup create crowded-meta --table '0 512 linear /dev/mapper/crowded-disk 0'
    dmsetup create crowded --table '0 2048 thin-pool /dev/mapper/crowded-meta /dev/mapper/crowded-data 128 0'
    # Each volume takes one of the 64 blocks of metadata.
    read -r _ _ _ _ used _ < <(dmsetup status crowded)
    for ((id = \${used%/*}; id < 53; id++)); do dmsetup message crowded 0 create_thin $id; done
    ${['meta', 'fast', 'slow'].map((part) => disk(`cached-${part}`, 4)).join('') + CACHE}
    dmsetup table cached-meta >/run/check/table; ${reload('cached-meta', 'error')}
    dmsetup suspend cached; ${failing('dmsetup resume cached;')}

    dmsetup create pathless --table '0 2048 multipath 3 queue_if_no_path queue_mode bio 0 0 0'
    ${zero('path0') + zero('path1')}
    dmsetup create limping --table '0 2048 multipath 2 queue_mode bio 0 1 1 round-robin 0 2 1 /dev/mapper/path0 1 /dev/mapper/path1 1'
    dmsetup message limping 0 fail_path /dev/mapper/path1
    ${array('degraded') + reload('degraded1', 'error') + write('degraded', { count: 1 })}
    ${disk('unlogged-log', 1)}
    dmsetup create unlogged --table '0 2048 mirror disk 3 /dev/mapper/unlogged-log 1024 nosync 2 /dev/mapper/path0 0 /dev/mapper/path1 0'
    ${reload('unlogged-log', REFUSES_WRITES) + failing(write('unlogged', { count: 1 }))}
    ${array('differing')} dd if=/dev/urandom of=/dev/mapper/differing1 bs=64k count=1 oflag=direct
    dmsetup message differing 0 check; ${untilStatus('differing', 'idle [1-9]')}
    dmsetup create sealed -r --table '0 2048 verity 1 /dev/mapper/path0 /dev/mapper/path1 4096 4096 256 1 sha256 ${'a'.repeat(64)} -'
    ${disk('unsummed', 8)} dmsetup create summed --table '0 1024 integrity /dev/mapper/unsummed 0 4 D 1 internal_hash:crc32c'
    ${failing(read('sealed', { count: 1 })) + failing(read('summed', { count: 1 }))}
    if ${hasVdo}; then
      modprobe dm-vdo; tar xf '${VDO_IMAGE}' -C /run/check; loop=$(losetup -f --show /run/check/vdo.img)
      dmsetup create dedupe --table "0 16777216 vdo V4 $loop 1048576 4096 32768 16380"; ${untilStatus('dedupe', 'normal')}
    fi
    losetup -d $lost; lvchange -ay --activationmode partial torn/long
    while ((SECONDS - since < 32)); do sleep 1; done
    lvchange -y --rebuild ${disks[1]} ck/mirrored`,
    { timeoutSeconds: 400 },
  );

  // Metadata takes most of an empty VDO volume, which spares the test gigabytes of writes.
  const lowered = ['--warn', 'vdo=50'];
  const [before, json, after] = (
    await guest.sh(`echo $EPOCHREALTIME; echo ---; ${CHECK} --format json ${lowered.join(' ')} || [[ $? == 2 ]]
      echo ---; echo $EPOCHREALTIME; sleep 5`)
  ).split('---\n');
  const { findings } = JSON.parse(json);
  const expected = [
    'critical hole torn-long',
    // These three stand in for failed disks.
    'critical hole cached-meta',
    'critical hole dead-meta',
    'critical hole degraded1',
    'critical failed-leg degraded',
    'critical failed-log unlogged',
    'critical cache-failed cached',
    'critical hung ck-held',
    'critical hung stuck',
    'critical no-paths pathless',
    'critical pool-failed dead',
    'critical pool-full brim',
    'critical pool-needs-check doubtful',
    'critical pool-read-only frozen',
    'critical snapshot-invalid ck-spilt',
    'critical suspended ck-held_tmeta',
    'critical suspended stuck-meta',
    'critical verity-corrupt sealed',
    'warning backing-space sparse',
    'warning data-space ck-pool',
    'warning integrity-mismatches summed',
    'warning lost-path limping',
    'warning metadata-space crowded',
    'warning missing-pv torn',
    'warning rebuild ck-mirrored',
    'warning scrub-mismatches differing',
    'warning snapshot-space ck-backup',
    ...(hasVdo ? ['warning vdo-space dedupe'] : []),
  ].sort();
  expect(named(findings)).toEqual(expected);
  expect(Number(after) - Number(before)).toBeLessThan(10);
  expect(findings.find(({ name }) => name === 'ck-held').device).toBe('ck-held-tpool');
  // What pmie's rules go by.
  const facts = await valuesAfter('', 'dmthin.backing.room_percent', 'vdo.dev.autoextends');
  expect(Number(facts['dmthin.backing.room_percent'].sparse)).toBe(100 / 16);
  expect(facts['vdo.dev.autoextends']).toEqual(hasVdo ? { dedupe: '0' } : {});

  const command = (name: string) => findings.find((finding) => finding.name === name).command;
  const mended = await guest.sh(`{
    ${['stuck', 'ck-held', 'ck-pool', 'ck-backup', 'ck-spilt'].map(command).join('\n')}
    dmsetup message differing 0 repair
    lvchange --maxrecoveryrate 1G ck/mirrored
    losetup -f /run/check/lost; lvchange --refresh torn/long
    ${untilStatus('differing', 'idle')} dmsetup message differing 0 check
    dmsetup message limping 0 reinstate_path /dev/mapper/path1
    dmsetup table frozen | sed 's/1 read_only/0/' | dmsetup load frozen; dmsetup resume frozen
    mount -o remount,size=32M /run/check/small
    dmsetup load crowded-meta --table '0 2048 linear /dev/mapper/crowded-disk 0'; dmsetup resume crowded-meta
    dmsetup suspend crowded; dmsetup resume crowded
    dmsetup remove cached; dmsetup load cached-meta /run/check/table; dmsetup resume cached-meta; ${CACHE}
    if ${hasVdo}; then
      truncate -s 8G /run/check/vdo.img; losetup -c $(losetup -nO NAME -j /run/check/vdo.img)
      dmsetup table dedupe | sed 's/ 1048576 / 2097152 /' | dmsetup load dedupe; dmsetup resume dedupe
    fi
    dmsetup remove filler brim doubtful dead pathless degraded degraded1 sealed summed unlogged
    dmsetup remove dead-meta; ${untilStatus('ck-mirrored', 'AA .* idle') + untilStatus('differing', 'idle 0')}
    } >&2; ${CHECK} ${lowered.join(' ')} || true; sleep 5; ${stopLogger('night')}`);
  expect(mended).toMatch(/^STORAGE OK - no trouble in \d+ devices \| .*\n$/);

  // What pmlogger_daily leaves of a night.
  execFileSync('pmlogextract', [join(guest.folder, 'night'), join(guest.folder, 'merged')]);
  expect(await checkArchive('merged')).toMatchObject({ code: 0, findings: [] });
  const night = await checkArchive('merged', '-S', '+0', ...lowered);
  expect(named(night.findings)).toEqual(expect.arrayContaining(expected));
  const [period] = night.findings.find(({ kind }) => kind === 'suspended').periods;
  expect(Date.parse(period.first) / 1000).toBeLessThan(Number(after) + 5);
  expect(Date.parse(period.last) / 1000).toBeGreaterThan(Number(before));
});
