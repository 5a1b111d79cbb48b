import { afterEach, beforeEach, expect, test } from 'vitest';
import { unpackPackages } from '../../scripts/guest/packages.js';
import { command, LOOKS } from '../../src/advice/commands.js';
import { asPrinted, repair } from '../advice/forms.js';
import { cleanUp, disk, expectData, findingsAfter, followAdvice, group, prepare, sh } from './advice.js';
import { guest } from './guest.js';
import { useLvm } from './lvm.js';
import { hasVdo, VDO_IMAGE } from './vdo-image.js';

const EXTEND = repair('lvextend -L SIZE VOLUME');
const NEW_DISK = repair('vgextend GROUP NEW_DISK');
const NEW_LEG = repair('lvconvert --yes --repair VOLUME');
const TAKE_OUT = repair('vgreduce --removemissing GROUP');
const REFRESH = repair('lvchange --refresh VOLUME');
const UNCACHE = repair('lvconvert --yes --uncache VOLUME');
const SCRUB = repair('lvchange --syncaction check VOLUME');
const RESUME = repair('dmsetup resume DEVICE');

const POOL = '--poolmetadatasize 2M --poolmetadataspare n -Zn';
const filled = (name: string, megabytes: number) => `put ${name}-v; fill ${name}-v ${megabytes};`;
const cache = (volume: string, mode: string, disks: string) =>
  `lvcreate -y --type cache --cachemode ${mode} --poolmetadataspare n -L 8M -n fast ${volume} ${disks};`;
/** A cache fails once it has to commit its metadata. */
const failCache = (device: string) => `{ fill ${device} 3; dmsetup status ${device}; } >/dev/null 2>&1 || true;`;

beforeEach(async () => {
  await useLvm();
  await guest.sh(
    'modprobe -a dm-{thin-pool,snapshot,raid,mirror,log,integrity,cache,cache-smq,crypt,flakey} raid1 raid456',
  );
  await prepare();
});
afterEach(cleanUp);

test('makes room in each kind of store, with a new disk only where the group has none', async () => {
  await sh(`
    ${group('tight', 21)} lvcreate -y -L 16M ${POOL} -V 64M -T tight/pool -n v; ${filled('tight', 16)}
    ${group('striped', 9, 64)} lvcreate -y -i2 -L 16M ${POOL} -V 64M -T striped/pool -n v; ${filled('striped', 15)}
    ${group('mirrored', 10, 64)} lvcreate -y --type raid1 -m1 -L 8M -n pool mirrored
    lvconvert -y --type thin-pool ${POOL} mirrored/pool; lvcreate -V 64M -n v mirrored/pool; ${filled('mirrored', 8)}
    ${group('grown', 11)} lvcreate -y -L 8M ${POOL} -V 64M -T grown/pool -n v; ${filled('grown', 8)}
    swap pvgrown0 "$(dmsetup table pvgrown0 | sed 's/ 22528 / 65536 /')"
    ${group('torn', 32, 8)} lvcreate -y -L 8M ${POOL} -V 64M -T torn/pool -n v $d0; ${filled('torn', 8)} lose pvtorn1
    ${group('cached', 32, 24)} lvcreate -y -L 8M ${POOL} -V 64M -T cached/pool -n v $d0
    ${cache('cached/pool', 'writethrough', '$d1') + filled('cached', 8)}
    ${group('copied', 32)} lvcreate -y -L 16M -n v copied; put copied-v; lvcreate -s -L 5M -n s copied/v; fill copied-v 5
    ${group('wordy', 32)} lvcreate -y -L 8M ${POOL} -V 8M -T wordy/pool -n v; put wordy-v
    # Each volume takes one of the 512 blocks of metadata.
    read -r _ _ _ _ used _ < <(dmsetup status wordy-pool-tpool)
    for ((id = \${used%/*}; id < 386; id++)); do dmsetup message wordy-pool-tpool 0 create_thin $id; done
    if lvcreate -s -n s wordy/v; then exit 1; fi
    ${group('twin', 32)} lvcreate -y -L 8M ${POOL} -V 64M -T twin/pool -n v; ${filled('twin', 8)}
    ${disk('guest', 8)} mv /dev/twin /run/advice; vgcreate --config 'devices/filter=["a|pvguest|","r|.*|"]' twin /dev/mapper/pvguest; synced`);
  const { repairs, left } = await followAdvice([
    'tight',
    'striped',
    'mirrored',
    // pvresize does its work but fails while any group lacks a disk.
    'torn',
    'grown',
    'cached',
    'copied',
    'wordy',
    'twin',
  ]);
  expect(repairs).toEqual({
    tight: [EXTEND],
    striped: [NEW_DISK, EXTEND],
    mirrored: [NEW_DISK, EXTEND],
    grown: [repair('pvresize DISK'), EXTEND],
    torn: [TAKE_OUT, EXTEND],
    cached: [EXTEND],
    copied: [EXTEND],
    wordy: [repair('lvextend --poolmetadatasize SIZE VOLUME')],
    twin: [],
  });
  expect(left).toEqual(['pool-full twin-pool']);
  await expectData('{tight,striped,mirrored,grown,torn,cached,wordy,twin}-v', 'copied-{s,v}');
  await sh('lvcreate -s -n s wordy/v');
});

test.skipIf(!hasVdo)('extends a VDO pool', async () => {
  // Debian 12 has no vdoformat, so LVM's volume is laid over a formatted image, whose start LVM must not wipe.
  await sh(`modprobe dm-vdo; cd /run/advice; tar xf '${VDO_IMAGE}'; truncate -s 8G vdo.img; head -c 1M vdo.img >start
    image=$(losetup -f --show vdo.img)
    printf '0 2048 linear %s 2048\\n2048 16777216 linear %s 0\\n' $(<loop) $image | dmsetup create pvdedupe
    vgcreate -s 1M dedupe /dev/mapper/pvdedupe
    lvcreate -y -an -Zn -Wn --type vdo -L 4G -V 8191M -n v dedupe/pool --config 'global/vdo_format_executable="/bin/true" allocation/vdo_slab_size_mb=128'
    dd if=start of=$image conv=fsync status=none; lvchange -ay dedupe/v; put dedupe-v`);
  // Metadata takes most of an empty VDO volume, which spares the test gigabytes of writes.
  expect(await followAdvice(['dedupe'], '--warn vdo=60')).toMatchObject({ repairs: { dedupe: [EXTEND] }, left: [] });
  await expectData('dedupe-v');
});

test('gives each array its legs back, and only looks where a repair would be refused or could do harm', async () => {
  const raid = (name: string, options = '') => `lvcreate -y --type raid1 -m1 ${options} -L 4M -n v ${name} $d0 $d1;`;
  await sh(`
    ${group('spare', 16, 16, 16) + raid('spare')}
    ${group('bare', 16, 16) + raid('bare')}
    ${group('blink', 16, 16) + raid('blink')}
    ${group('old', 16, 16, 16)} lvcreate -y --type mirror -m1 --mirrorlog core -L 4M -n v old $d0 $d1
    ${group('pooled', 16, 16, 16)} lvcreate -y --type raid1 -m1 -L 4M -n pool pooled $d0 $d1
    lvconvert -y --type thin-pool ${POOL} pooled/pool $d0; lvcreate -V 4M -n v pooled/pool
    ${group('front', 32, 16)} lvcreate -y -L 8M -n v front $d0; lvcreate -y --type raid1 -m1 -L 4M -n fast front
    lvconvert -y --type cache-pool --poolmetadataspare n front/fast $d0; lvconvert -y --type cache --cachepool fast front/v
    ${group('summed', 32, 32) + raid('summed', '--raidintegrity y')}
    ${group('differ', 16, 16) + raid('differ')}
    ${group('ruin', 16, 16, 16)} lvcreate -y --type raid5 -i2 -L 4M -n v ruin
    ${group('moving', 16, 16)} lvcreate -y -L 8M -n v moving $d0
    synced; until dmsetup status ruin-v | grep -q AAA; do sleep 0.3; done
    for name in spare bare blink old pooled front summed differ ruin moving; do put $name-v; done

    for name in spare bare blink pooled; do lose pv\${name}1; put $name-v; done; bring_back pvblink1
    lose pvold1; put old-v >/dev/null 2>&1 &
    lose pvfront1; put front-fast_cpool_cdata; bring_back pvfront1
    lose pvruin1; lose pvruin2; fill ruin-v 2 || true; bring_back pvruin1; bring_back pvruin2
    spoil() { dd if=/dev/urandom of=/dev/mapper/$1 bs=4k count=1 oflag=direct status=none; }
    spoil summed-v_rimage_0_iorig; dd if=/dev/mapper/summed-v_rimage_0 of=/dev/null bs=4k count=1 iflag=direct || true
    spoil differ-v_rimage_0; lvchange --syncaction check differ/v
    pvmove -b -i +900 /dev/mapper/pvmoving{0,1} >/dev/null 2>&1
    until dmsetup status moving-pvmove0 | grep -Eq ' ([0-9]+)/\\1 '; do sleep 0.3; done; lose pvmoving1; put moving-v; synced`);
  const { repairs, left, findings } = await followAdvice([
    'spare',
    'bare',
    'blink',
    'old',
    'pooled',
    'front',
    'summed',
    'differ',
    'ruin',
    'moving',
  ]);
  expect(repairs).toEqual({
    spare: [NEW_LEG, TAKE_OUT],
    bare: [NEW_DISK, NEW_LEG, TAKE_OUT],
    blink: [REFRESH],
    old: [NEW_LEG, TAKE_OUT],
    pooled: [NEW_LEG, TAKE_OUT],
    front: [REFRESH],
    summed: [SCRUB],
    differ: [],
    ruin: [],
    moving: [],
  });
  expect(left).toEqual([
    'failed-leg moving-pvmove0',
    'failed-leg ruin-v',
    'integrity-mismatches summed-v_rimage_0',
    'missing-pv moving',
    'scrub-mismatches differ-v',
    'scrub-mismatches summed-v',
  ]);
  const again = findings.find(({ name }) => name === 'summed-v').command;
  expect(await sh(`${asPrinted(SCRUB, again)}; sleep 1; synced; dmsetup status summed-v`)).toContain(' idle 0 ');
  for (const array of ['ruin-v', 'differ-v'])
    expect(findings.find(({ name }) => name === array).advice).toContain('copy the data first');
  await expectData('{spare,bare,blink,summed}-v_rimage_{0,1}', 'differ-v_rimage_1', '{old,pooled,front}-v');
  await sh('pkill -f "^pvmove -b" || true');
});

test('takes away a cache, a snapshot or a hole only where no data goes with it', async () => {
  const cached = (name: string, mode: string) =>
    `${group(name, 32, 24)} lvcreate -y -L 8M -n v ${name} $d0; ${cache(`${name}/v`, mode, '$d1')} put ${name}-v;`;
  await sh(`
    ${cached('through', 'writethrough') + cached('back', 'writeback')}
    ${group('under', 32, 24)} lvcreate -y -L 8M ${POOL} -V 8M -T under/pool -n v $d0; ${cache('under/pool', 'writethrough', '$d1')} put under-v
    ${group('spilt', 32)} lvcreate -y -L 8M -n v spilt; put spilt-v; lvcreate -s -L 1M -n s spilt/v; fill spilt-v 3
    ${group('holed', 8, 8)} lvcreate -y -L 10M -n v holed; put holed-v; lvchange -an holed/v
    lose pvholed1; lvchange -ay --activationmode partial holed/v;
    ${disk('holed2', 8)} vgextend holed /dev/mapper/pvholed2; bring_back pvholed1
    for name in through back under; do lose pv\${name}1; done
    ${failCache('through-v') + failCache('back-v') + failCache('under-v')}
    for name in through-v back-v under-pool_tdata; do dmsetup suspend --nolockfs $name; dmsetup resume $name; done || true`);
  const { repairs, left, findings } = await followAdvice(['through', 'back', 'under', 'spilt', 'holed']);
  expect(repairs).toEqual({
    through: [UNCACHE, TAKE_OUT],
    back: [],
    under: [UNCACHE, TAKE_OUT],
    spilt: [repair('lvremove --yes VOLUME')],
    holed: [repair('vgextend --restoremissing GROUP DISK'), REFRESH],
  });
  expect(left).toEqual(['cache-failed back-v', 'missing-pv back', 'pool-needs-check under-pool']);
  expect(findings[0].advice).toContain('copy the data first');
  await expectData('{through,under,spilt,holed}-v');
  await sh('fill holed-v 10');
});

test('resumes a stack from the bottom up, and nothing that has a second table or belongs to cryptsetup', async () => {
  if ((await guest.run('command -v cryptsetup')).status !== 0) await unpackPackages(guest, ['cryptsetup-bin']);
  await sh(`${disk('low', 8) + disk('half', 8) + disk('vault', 8)}
    dmsetup create stack-low --table '0 2048 linear /dev/mapper/pvlow 0'; dmsetup create stack-high --table '0 2048 linear /dev/mapper/stack-low 0'
    dmsetup create half --table '0 2048 linear /dev/mapper/pvhalf 0'; dmsetup load half --table '0 2048 zero'
    cryptsetup luksFormat -q --pbkdf pbkdf2 --pbkdf-force-iterations 1000 --luks2-keyslots-size 512k -d /run/advice/data /dev/mapper/pvvault
    cryptsetup open -d /run/advice/data /dev/mapper/pvvault vault
    dmsetup create vault-hotzone-forward --uuid CRYPT-SUBDEV-vault-hotzone-forward --table '0 2048 zero'
    for name in stack-high half vault; do put $name; done
    cryptsetup luksSuspend vault; dmsetup suspend stack-high stack-low half vault-hotzone-forward; sleep 4`);
  const [first] = await findingsAfter('', '--suspended 1 -x half,vault*');
  expect(first).toMatchObject({ name: 'stack-high', command: 'dmsetup resume stack-low' });
  expect(await followAdvice(['stack', 'half', 'vault'], '--suspended 1')).toMatchObject({
    repairs: { stack: [RESUME, RESUME], half: [], vault: [] },
    left: ['suspended half', 'suspended vault', 'suspended vault-hotzone-forward'],
  });
  await sh('dmsetup clear half; dmsetup resume half; cryptsetup luksResume -d /run/advice/data vault');
  await expectData('stack-high half vault');
});

test('changes no table and writes to no disk with any command that only looks', async () => {
  const operands = { DEVICE: 'seen-pool-tpool', GROUP: 'seen', PATH: '/run' };
  // The guest has no systemd.
  const looks = LOOKS.filter((form) => !/^(systemctl|journalctl) /.test(form)).map((form) =>
    command(form, operands[/[A-Z]{4,}/.exec(form)?.[0] ?? '']),
  );
  const state = "dmsetup info -c; dmsetup table; awk '$3 ~ /^loop/ { print $8 }' /proc/diskstats; echo ---";
  const output =
    await sh(`{ ${group('seen', 32)} lvcreate -y -L 8M ${POOL} -V 8M -T seen/pool -n v; dmstats create seen-v; put seen-v; } >&2
    sleep 2; ${state}; { ${looks.map((look) => (look.endsWith('doctor') ? `${look} || [[ $? == 1 ]]` : look.endsWith('check') ? `${look} --ignore backing-space` : look)).join('\n')}\n} >&2; ${state}`);
  const [before, after] = output.split('---\n');
  expect(before).toContain('seen-pool-tpool');
  expect(after).toBe(before);
});
