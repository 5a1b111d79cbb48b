import { afterAll, beforeAll, expect, test } from 'vitest';
import { disk, reload, removeAllDevices, write } from './devices.js';
import { guest } from './guest.js';
import { useLvm } from './lvm.js';
import { agentPid, instanceIn, labelsOf, valuesAfter } from './pcp.js';

const MIB = 2 ** 20;
const POOL = 'my--vg-pool-tpool';
const STOP_DMEVENTD =
  'if [[ -s /run/dmeventd.pid ]]; then kill -9 $(</run/dmeventd.pid) || true; rm /run/dmeventd*; fi';

/** Fetches once the agent has a report from after the script, or knows why not. */
function lvmAfter(script: string, ...metrics: string[]) {
  const settled = `for try in {1..30}; do
    pminfo -f dmlvm.report.silent_seconds dmlvm.report.error | grep -qE 'value (0$|")' && break; done`;
  return valuesAfter(`${script}\n${settled}`, ...metrics);
}

async function reported(command: string, fields: string) {
  const lines = await guest.sh(`${command} --noheadings --units b --nosuffix -o ${fields}`);
  return Object.fromEntries(
    lines
      .trim()
      .split('\n')
      .map((line) => line.trim().split(/ +/)),
  );
}

// Each disk would be seen twice, with the loop device below it.
async function configure() {
  await useLvm();
  await guest.sh(`sed -i 's#"a|^/dev/loop|", ##' /etc/lvm/lvm.conf`);
}

beforeAll(async () => {
  await configure();
  await guest.sh(`modprobe -a dm-thin-pool dm-snapshot
    ${disk('pva', 128)} ${disk('pvb', 32)} ${disk('pvc', 16)} ${disk('pvd', 16)}
    vgcreate -s 1M my-vg /dev/mapper/pva /dev/mapper/pvb
    vgcreate -s 1M other /dev/mapper/pvc
    pvcreate /dev/mapper/pvd
    lvcreate -y -L 16M -V 8M -T my-vg/pool -n running /dev/mapper/pva
    lvcreate -y -V 64M -T my-vg/pool -n stopped
    lvchange -an my-vg/stopped
    lvcreate -y -L 8M -n plain my-vg /dev/mapper/pva
    lvcreate -y -s -L 1M -n snap my-vg/plain /dev/mapper/pva
    lvcreate -y -an -Zn -L 4M -n far my-vg /dev/mapper/pvb`);
});

afterAll(async () => {
  await guest.sh(`${STOP_DMEVENTD}; rm -rf /dev/my-vg /etc/lvm/devices/system.devices /etc/lvm/profile/eager.profile`);
  await useLvm();
  await removeAllDevices();
});

test('agrees with LVM on groups and volumes, inactive ones too', async () => {
  const values = await lvmAfter('', 'dmlvm', 'dmthin.pool');
  expect(values['dmlvm.report.error']).toEqual({});
  expect(values['dmlvm.vg.free_bytes']).toEqual(await reported('vgs', 'vg_name,vg_free'));
  expect(values['dmlvm.pv.free_bytes']).toEqual(await reported('pvs', 'pv_name,pv_free'));
  expect(values['dmlvm.lv.size_bytes']).toEqual(await reported('lvs', 'lv_full_name,lv_size'));
  expect(instanceIn(values, 'dmlvm.vg', 'my-vg')).toMatchObject({
    size_bytes: `${158 * MIB}`,
    pvs: '2',
    missing_pvs: '0',
  });
  expect(values['dmlvm.pv.vg']).toEqual({
    '/dev/mapper/pva': 'my-vg',
    '/dev/mapper/pvb': 'my-vg',
    '/dev/mapper/pvc': 'other',
  });
  expect(instanceIn(values, 'dmlvm.lv', 'my-vg/stopped')).toMatchObject({ kind: 'thin', pool: 'pool', active: '0' });
  expect(instanceIn(values, 'dmlvm.lv', 'my-vg/snap')).toMatchObject({ kind: 'snapshot', active: '1', health: 'ok' });
  expect(instanceIn(values, 'dmthin.pool', POOL)).toMatchObject({ promised_bytes: `${72 * MIB}`, overcommit: '4.5' });
  expect((await labelsOf('dmlvm.lv.active'))['my-vg/pool']).toMatchObject({
    vg_name: 'my-vg',
    lv_name: 'pool',
    device_name: POOL,
  });
});

test('shows a change that raises no event, while others hold the locks, and writes nothing', async () => {
  const traces = `stat -c '%n %y' /run/lvm/hints /run/lock/lvm /etc/lvm/*; awk '$3 ~ /^loop/ { print $8 }' /proc/diskstats`;
  const values = await lvmAfter(
    `vgextend other /dev/mapper/pvd; mkdir -p /run/lvm; vgs; touch /run/lvm/hints
    exec 7>/run/lock/lvm/V_other 8>/run/lock/lvm/P_global 9</run/lvm/hints; flock 7; flock 8; flock 9
    { ${traces}; } >/run/before`,
    'dmlvm.vg',
  );
  expect(values['dmlvm.vg.free_bytes'].other).toBe(`${30 * MIB}`);
  expect(await guest.sh(traces)).toBe(await guest.sh('cat /run/before'));
});

test('starts no process while nobody asks, and is then up to date with what another host did', async () => {
  const childFaults = `cut -d' ' -f11 /proc/${await agentPid()}/stat`;
  await guest.sh(`lvcreate -y -an -Zn -L 2M -n foreign other --config 'global/locking_dir="/run/other-host"'`);
  const before = await guest.sh(childFaults);
  expect(await guest.sh(`pminfo -f dmstats dmthin.pool.data >/dev/null; sleep 30; ${childFaults}`)).toBe(before);
  const values = await valuesAfter('', 'dmlvm.lv.size_bytes');
  expect(values['dmlvm.lv.size_bytes']['other/foreign']).toBe(`${2 * MIB}`);
  expect(await guest.sh(childFaults)).not.toBe(before);
});

test('tells whether a pool will be extended, and LVM then does so', async () => {
  const autoextend = async (script: string, name = 'my-vg/pool') =>
    instanceIn(await lvmAfter(script, 'dmlvm.autoextend'), 'dmlvm.autoextend', name);
  expect(await autoextend('')).toMatchObject({ threshold: '100', monitored: '0', will_extend: '0', device_name: POOL });
  const settings =
    'thin_pool_autoextend_threshold = 70 thin_pool_autoextend_percent = 50 snapshot_autoextend_threshold = 95';
  expect(
    await autoextend(`sed -i 's/monitoring = 0/monitoring = 1 ${settings}/' /etc/lvm/lvm.conf
      lvchange --monitor y my-vg/pool`),
  ).toMatchObject({ threshold: '70', percent: '50', monitored: '1', has_room: '1', will_extend: '1' });
  expect(await autoextend('', 'my-vg/snap')).toMatchObject({ threshold: '95', monitored: '0', will_extend: '0' });

  const grown = await lvmAfter(
    `lvextend -L 32M my-vg/running; ${write('my--vg-running', { count: 12, sectors: 2048 })}
    for try in {1..60}; do dmsetup table ${POOL} | grep -q '^0 32768 ' || break; sleep 1; done`,
    'dmlvm.lv.size_bytes',
  );
  expect(grown['dmlvm.lv.size_bytes']['my-vg/pool']).toBe(`${24 * MIB}`);

  // Both are now past the check's thresholds, and short of LVM's.
  const verdict = async (script: string) => {
    const values = await lvmAfter(script, 'dmthin.pool', 'dmsnapshot');
    const { findings } = JSON.parse((await guest.run('pcp dmstats check --format json')).stdout);
    expect(Number(values['dmthin.pool.data.percent'][POOL])).toBeGreaterThan(90);
    expect(Number(values['dmsnapshot.percent']['my--vg-snap'])).toBeGreaterThan(80);
    return {
      autoextends: [values['dmthin.pool.autoextends'][POOL], values['dmsnapshot.autoextends']['my--vg-snap']],
      findings: findings
        .map(({ level, kind, name, cause }) => `${level} ${kind} ${name}, ${cause.split(', ')[1]}`)
        .sort(),
    };
  };
  expect(
    await verdict(`mkdir -p /etc/lvm/profile
      echo 'activation { thin_pool_autoextend_threshold = 95 thin_pool_autoextend_percent = 50 }' >/etc/lvm/profile/eager.profile
      lvchange --metadataprofile eager my-vg/pool; lvchange --monitor y my-vg/snap
      ${write('my--vg-running', { count: 10, sectors: 2048, at: 12 * 2048 })}
      ${write('my--vg-plain', { count: 55, sectors: 32 })}`),
  ).toEqual({ autoextends: ['1', '1'], findings: [] });
  expect((await guest.run('pcp dmstats check -c data=90')).status).toBe(2);
  // dmeventd has acted at 90% already, and will not again before 95%.
  expect(await verdict("sed -i 's/= 95/= 80/' /etc/lvm/profile/eager.profile; touch /run/lock/lvm")).toEqual({
    autoextends: ['0', '1'],
    findings: ['warning data-space my--vg-pool, and autoextend'],
  });
  expect(
    await verdict(`sed -i 's/= 50/= 900/; s/= 80/= 95/' /etc/lvm/profile/eager.profile
      sed -i 's/monitoring = 1/& snapshot_autoextend_percent = 90000/' /etc/lvm/lvm.conf; touch /run/lock/lvm`),
  ).toEqual({
    autoextends: ['0', '0'],
    findings: [
      'warning data-space my--vg-pool, and its group has no room to extend it',
      'warning snapshot-space my--vg-snap, and its group has no room to extend it',
    ],
  });
  expect(await autoextend('')).toMatchObject({ threshold: '95', monitored: '1', has_room: '0', will_extend: '0' });
  expect(await autoextend(STOP_DMEVENTD)).toMatchObject({ monitored: '0' });
  await configure();
});

test.each(['filters', 'a devices file'])('names a hung disk, and serves the other groups, with %s', async (kind) => {
  if (kind !== 'filters') {
    await guest.sh(`sed -i 's/use_devicesfile = 0/use_devicesfile = 1/' /etc/lvm/lvm.conf; lvm vgimportdevices -a`);
  }
  const hung = await lvmAfter('dmsetup suspend --noflush --nolockfs pvc; touch /run/lock/lvm', 'dmlvm', 'dmthin.pool');
  const waiting = await guest.run('pgrep -x lvm');
  await guest.sh('dmsetup resume pvc');
  expect(hung['dmlvm.report.error']['']).toMatch(/pvc is suspended/);
  expect(Object.keys(hung['dmlvm.vg.free_bytes'])).toEqual(['my-vg']);
  expect(hung['dmthin.pool.promised_bytes'][POOL]).toBe(`${96 * MIB}`);
  expect(hung['dmthin.pool.autoextends'][POOL]).toBe('0');
  expect(waiting.stdout).toBe('');

  const mended = await lvmAfter('sleep 3; pminfo -f dmlvm.report; sleep 3', 'dmlvm');
  expect(mended['dmlvm.report.error']).toEqual({});
  expect(mended['dmlvm.vg.missing_pvs']).toEqual({ 'my-vg': '0', other: '0' });
  await configure();
});

test('names a lost physical volume and what lay on it, and an overflowed snapshot', async () => {
  const uuid = (await reported('pvs', 'pv_name,pv_uuid'))['/dev/mapper/pvb'];
  const values = await lvmAfter(
    `${write('my--vg-plain', { count: 2, sectors: 2048 })} ${reload('pvb', 'error')}`,
    'dmlvm',
  );
  expect(values['dmlvm.vg.missing_pvs']).toEqual({ 'my-vg': '1', other: '0' });
  expect(instanceIn(values, 'dmlvm.pv', uuid)).toMatchObject({ missing: '1', vg: 'my-vg' });
  expect(values['dmlvm.lv.health']).toMatchObject({
    'my-vg/far': 'partial',
    'my-vg/snap': 'invalid',
    'my-vg/plain': 'ok',
  });
});
