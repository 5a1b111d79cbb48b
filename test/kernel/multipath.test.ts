import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { unpackPackages } from '../../scripts/guest/packages.js';
import { read, removeAllDevices, zero } from './devices.js';
import { guest } from './guest.js';
import { instanceIn, labelsOf, metricAfter, valuesAfter } from './pcp.js';

const [MAP, GROUP, PATH] = ['dmmultipath', 'dmmultipath.path', 'dmmultipath.path.device'];

beforeAll(() => guest.sh('modprobe -a dm-multipath dm-round-robin dm-queue-length dm-service-time'));
afterAll(removeAllDevices);

describe('without multipathd', () => {
  const message = (...texts: string[]) => texts.map((text) => `dmsetup message trio 0 ${text};`).join('');
  const leg = (index: number) => `/dev/mapper/leg${index}`;
  // Whether the kernel adds retain_attached_hw_handler depends on its version.
  const features = async () => /multipath (.* queue_mode bio)/.exec(await guest.sh('dmsetup table trio'))![1];
  let legs: { number: string; name: string }[];

  beforeAll(async () => {
    const numbers = await guest.sh(`
      ${[0, 1, 2, 3].map((index) => zero(`leg${index}`, 2560)).join('')}
      dmsetup create trio --uuid mpath-3600a --table '0 2560 multipath 2 queue_mode bio 0 3 1 \
        round-robin 0 2 1 ${leg(0)} 1 ${leg(1)} 1 queue-length 0 1 1 ${leg(2)} 1 service-time 0 1 2 ${leg(3)} 1 4'
      dmsetup create bare --readonly --table '0 21504 multipath 2 queue_mode bio 0 0 0'
      ${read('trio', { count: 1 })}
      dmsetup info -c --noheadings -o major,minor leg0 leg1 leg2 leg3`);
    legs = numbers
      .trim()
      .split('\n')
      .map((number) => ({ number, name: `dm-${number.split(':')[1]}` }));
  });
  afterAll(removeAllDevices);

  test('shows maps, groups and paths, and invents nothing that only multipathd or SCSI knows', async () => {
    const values = await valuesAfter('', MAP);
    expect(instanceIn(values, MAP, 'trio')).toEqual({
      name: 'trio',
      wwid: '3600a',
      device: (await guest.sh('dmsetup info -c --noheadings -o blkdevname trio')).trim(),
      size: '1.2M',
      features: await features(),
      hardware_handler: '0',
      permissions: 'rw',
      'paths.active': '4',
      'paths.expected': '4',
      'paths.failed': '0',
    });
    expect(instanceIn(values, MAP, 'bare')).toMatchObject({
      size: '10M',
      permissions: 'ro',
      'paths.active': '0',
      'paths.expected': '0',
      'paths.failed': '0',
    });
    expect(values[`${MAP}.wwid`]).toEqual({ trio: '3600a' });
    expect([0, 1, 2].map((index) => instanceIn(values, GROUP, `trio:path_${index}`))).toEqual([
      { selector_algorithm: 'round-robin 0', status: 'active' },
      { selector_algorithm: 'queue-length 0', status: 'enabled' },
      { selector_algorithm: 'service-time 0', status: 'enabled' },
    ]);
    expect(
      [0, 0, 1, 2].map((group, index) => instanceIn(values, PATH, `trio:path_${group}:${legs[index].name}`)),
    ).toEqual(legs.map(({ number, name }) => ({ dev_name: name, dev_id: number, device_status: 'active' })));
    expect((await labelsOf(`${PATH}.dev_id`))[`trio:path_2:${legs[3].name}`]).toMatchObject({
      device_name: 'trio',
      uuid: 'mpath-3600a',
    });
  });

  test('shows a failed path at the next fetch, and a reinstated one', async () => {
    const failed = await valuesAfter(
      message(`fail_path ${leg(0)}`, `fail_path ${leg(1)}`) + read('trio', { count: 1 }),
      MAP,
    );
    expect(instanceIn(failed, MAP, 'trio')).toMatchObject({ 'paths.active': '2', 'paths.failed': '2' });
    expect(failed[`${PATH}.device_status`][`trio:path_0:${legs[1].name}`]).toBe('failed');
    expect(failed[`${GROUP}.status`]).toMatchObject({ 'trio:path_0': 'enabled', 'trio:path_1': 'active' });

    const back = await valuesAfter(message(`reinstate_path ${leg(1)}`, 'disable_group 3'), MAP);
    expect(instanceIn(back, MAP, 'trio')).toMatchObject({ 'paths.active': '3', 'paths.failed': '1' });
    expect(back[`${PATH}.device_status`][`trio:path_0:${legs[1].name}`]).toBe('active');
    expect(back[`${GROUP}.status`]['trio:path_2']).toBe('disabled');
  });

  test('follows a message that alters the table without an event', async () => {
    const { trio } = await metricAfter(message('queue_if_no_path'), `${MAP}.features`);
    expect(trio).toContain(' queue_if_no_path ');
    expect(trio).toBe(await features());
  });
});

describe('with multipathd', () => {
  // Without udev, multipathd needs each disk's identifier written into udev's database.
  const START = `
    modprobe -a sd_mod scsi_dh_alua; modprobe scsi_debug add_host=3 vpd_use_hostno=0 dev_size_mb=21
    until disks=(/sys/bus/pseudo/drivers/scsi_debug/adapter*/host*/target*/*/block/*/dev); ((\${#disks[@]} == 3)); do sleep 0.1; done
    mkdir -p /run/udev/data
    for disk in "\${disks[@]}"; do printf 'I:1\\nE:ID_SERIAL=3600b\\nE:ID_WWN=0x600b\\n' >/run/udev/data/b$(<$disk); done
    printf '%s\\n' 'defaults {' 'user_friendly_names yes' 'find_multipaths no' 'path_grouping_policy group_by_prio' \
      'polling_interval 1' 'max_polling_interval 1' '}' 'overrides {' 'detect_prio no' 'prio weightedpath' \
      'prio_args "devname ^sda$ 50 ^sd 10"' '}' >/etc/multipath.conf
    multipathd -d </dev/null >/tmp/multipathd.log 2>&1 &
    until multipathd show topology 2>/dev/null | grep policy; do sleep 0.2; done`;
  const signal = (name: string) => `kill -${name} $(</run/multipathd.pid);`;
  const STOP = `
    if pid=$(cat /run/multipathd.pid 2>/dev/null) && kill -9 $pid 2>/dev/null; then
      while grep -q " $pid " /proc/locks; do sleep 0.1; done
    fi;`;

  /** What `multipath -ll` prints of the one map, in the form of `valuesAfter`. */
  async function listed() {
    const [title, properties, ...tree] = (await guest.sh('multipath -ll')).trim().split('\n');
    const values: Record<string, Record<string, string>> = {};
    const note = (prefix: string, instance: string, line: string, form: RegExp) => {
      for (const [name, value] of Object.entries(form.exec(line)!.groups!))
        (values[`${prefix}.${name}`] ??= {})[instance] = value;
    };
    const map = title.split(' ')[0];
    note(MAP, map, title, /^(?<name>\S+) \((?<wwid>\S+)\) (?<device>\S+) (?<vendor>.*),(?<product_name>.*)/);
    note(
      MAP,
      map,
      properties,
      /size=(?<size>\S+) features='(?<features>.*)' hwhandler='(?<hardware_handler>.*)' wp=(?<permissions>\S+)/,
    );
    let group = -1;
    for (const line of tree) {
      if (line.includes('policy=')) {
        note(
          GROUP,
          `${map}:path_${++group}`,
          line,
          /'(?<selector_algorithm>.*)' prio=(?<priority>\d+) status=(?<status>\S+)/,
        );
      } else {
        const form =
          /- (?<bus_id>\S+) +(?<dev_name>\S+) +(?<dev_id>\S+) +(?<device_status>\S+) +(?<path_status>\S+) +(?<kernel_status>\S+)/;
        note(PATH, `${map}:path_${group}:${form.exec(line)![2]}`, line, form);
      }
    }
    return values;
  }

  beforeAll(async () => {
    await unpackPackages(guest, ['multipath-tools']);
    await guest.sh(START, { timeoutSeconds: 30 });
  });
  afterAll(async () => {
    await guest.sh(STOP);
    await removeAllDevices();
    await guest.sh('rm -rf /run/udev /run/multipathd.pid /etc/multipath /etc/multipath.conf; modprobe -r scsi_debug');
  });

  test('agrees with multipath -ll on all 18 metrics', async () => {
    const values = await valuesAfter(read('mpatha', { count: 1 }), MAP);
    const expected = await listed();
    expect(Object.keys(expected)).toHaveLength(18);
    expect(expected[`${GROUP}.priority`]).toEqual({ 'mpatha:path_0': '50', 'mpatha:path_1': '10' });
    expect(values).toEqual({
      ...expected,
      [`${MAP}.paths.active`]: { mpatha: '3' },
      [`${MAP}.paths.expected`]: { mpatha: '3' },
      [`${MAP}.paths.failed`]: { mpatha: '0' },
    });
  });

  // No I/O from here on: scsi_debug's third port is on standby, and the kernel would fail it at its first request.
  test('agrees with it when a disk goes offline', async () => {
    const values = await valuesAfter(
      `echo offline >/sys/block/sda/device/state
      until multipathd show paths raw format '%d %t %T' | grep 'sda failed faulty'; do sleep 0.2; done`,
      MAP,
    );
    expect(values).toMatchObject(await listed());
    expect(instanceIn(values, PATH, 'mpatha:path_0:sda')).toMatchObject({
      device_status: 'failed',
      path_status: 'faulty',
      kernel_status: 'offline',
    });
  });

  test('asks a hung multipathd once, only for its own metrics, and loses only those', async () => {
    const before = await valuesAfter('', MAP);
    const sockets = async () => Number(await guest.sh('grep -c storage/multipathd /proc/net/unix'));
    await valuesAfter(signal('STOP'), `${MAP}.name`, `${GROUP}.status`, `${PATH}.device_status`);
    expect(await sockets()).toBe(1);
    for (let fetch = 0; fetch < 3; fetch++) {
      expect(await valuesAfter('', MAP)).toEqual({ ...before, [`${GROUP}.priority`]: {}, [`${PATH}.path_status`]: {} });
    }
    expect(await sockets()).toBe(2);
    await guest.sh(signal('CONT'));
    await expect.poll(() => valuesAfter('', MAP), { timeout: 10_000 }).toEqual(before);
  });

  test('keeps nothing of a multipathd that died, and names a vanished disk by its number', async () => {
    const values = await valuesAfter(`${STOP} echo 1 >/sys/block/sda/device/delete`, MAP);
    expect([values[`${GROUP}.priority`], values[`${PATH}.path_status`]]).toEqual([{}, {}]);
    expect(instanceIn(values, PATH, 'mpatha:path_0:8:0')).toEqual({ dev_id: '8:0', device_status: 'failed' });
    expect(values[`${MAP}.product_name`]).toEqual({ mpatha: 'scsi_debug' });
  });
});
