import { afterEach, beforeAll, expect, test } from 'vitest';
import { read, region, removeAllDevices, zero } from './devices.js';
import { guest } from './guest.js';
import { AGENT, agentLog, agentPid, labelsOf, metricAfter, restartAgent, valuesAfter } from './pcp.js';

const reads = (script: string) => metricAfter(script, 'dmstats.read');
let pid: number;

beforeAll(async () => void (pid = await agentPid()));
afterEach(async () => {
  await removeAllDevices();
  expect(await agentPid()).toBe(pid);
});

test('has no values without regions, says what to do, and makes none', async () => {
  expect(await reads(zero('bare'))).toEqual({});
  expect(await agentLog()).toContain('run "sudo pcp dmstats install --keep"');
  expect(await guest.sh('dmsetup message bare 0 @stats_list')).toMatch(/^\s*$/);
});

test('reads a suspended device, beside one with no table', async () => {
  const setUp = zero('paused') + region('paused') + read('paused', { count: 2 });
  const script = `${setUp} dmsetup suspend paused; dmsetup create --notable empty`;
  expect(await valuesAfter(script, 'dmstats.read', 'dmstats.coverage')).toEqual({
    'dmstats.read': { paused: '2' },
    'dmstats.coverage': { paused: '1' },
  });
});

test('tells apart any names that device-mapper allows', async () => {
  const long = 'L'.repeat(127);
  const names = [String.raw`$'a b'`, String.raw`$'a c'`, String.raw`$'x\n\e[1m\xff'`, `'q"%s:0:é\\'`, long];
  const script = `for name in ${names.join(' ')}; do
    dmsetup --manglename none create "$name" --table '0 8 zero'
    dmsetup --manglename none message "$name" 0 '@stats_create - /1 1 histogram:5'
  done`;
  const shown = ['a/x20b', 'a/x20c', 'x/x0a/x1b[1m/xff', 'q"%s:0:é\\', long].sort();
  try {
    expect(Object.keys(await reads(script)).sort()).toEqual(shown);
    expect(
      Object.values(await labelsOf('dmstats.read'))
        .map((labels) => labels.device_name)
        .sort(),
    ).toEqual(shown);
  } finally {
    await guest.sh('dmsetup --manglename none remove_all');
  }
});

test('loses nothing to a line in the list of regions that it does not understand', async () => {
  // The kernel prints aux data as it is, so this adds a line for a region with areas of no length.
  const forged = String.raw`$'@stats_create - /1 p x\\\n1:\\ 0+8\\ 0\\ p\\ -'`;
  const script = `${zero('garbled')} ${zero('sound')} ${region('sound')} dmsetup message garbled 0 ${forged}`;
  expect(await reads(script)).toEqual({ garbled: '0', sound: '0' });
  expect(await agentLog()).toContain("garbled: cannot understand the kernel's list of regions");
});

test('keeps a steady device exact while others vanish during readings', async () => {
  const output = await guest.sh(`
    ${zero('steady')} ${region('steady')} ${read('steady', { count: 7 })}
    for round in {1..15}; do
      ${zero('brief')} ${region('brief', '- /2000')} dmsetup message brief 0 @stats_delete 0
      ${region('brief', '- /1000 1 histogram:1')} dmsetup remove brief
    done &
    while kill -0 $! 2>/dev/null; do pminfo -f dmstats.read; done; wait $!
  `);
  const fetches = output.split('dmstats.read\n').slice(1);
  expect(fetches.length).toBeGreaterThan(10);
  expect(fetches.filter((each) => !each.includes('"steady"] value 7'))).toEqual([]);
  expect(output).not.toMatch(/"brief"\] value [^0]/);
});

test('tells a user who is not root so', async () => {
  const output = await guest.sh(`
    printf 'open pipe %s -d 129 -l /tmp/nobody.log\\ngetdesc on\\nfetch dmstats.read\\nfetch dmstats.control.debug\\n' "${AGENT}" |
      setpriv --reuid nobody --regid nogroup --clear-groups dbpmda -q 30 2>&1
    cat /tmp/nobody.log
  `);
  expect(output).toMatch(
    /dmstats.read\): No permission to perform requested operation[^]*dmstats.control.debug.*numval: 1/,
  );
  expect(output).toContain('only root may ask device-mapper');
});

test('serves nothing without device-mapper, loads no driver, and finds it when it comes', async () => {
  // pmcd would start the agent again at once, and a running agent holds the driver.
  await guest.sh(`chmod -x ${AGENT}`);
  await restartAgent(`
    while rmmod $(lsmod | awk '/^dm_/ && $3 == 0 { print $1 }'); do :; done
    chmod +x ${AGENT}
    [ ! -e /sys/module/dm_mod ]`);
  pid = await agentPid();
  try {
    expect(await reads('')).toEqual({});
    expect(await agentLog()).toContain('this kernel has no device-mapper');
    expect(await guest.sh('cat /proc/modules')).not.toContain('dm_mod');
  } finally {
    await guest.sh('modprobe -a dm-mod dm-zero');
  }
  expect(await reads(zero('late') + region('late'))).toEqual({ late: '0' });
});
