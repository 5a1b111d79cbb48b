import { afterEach, expect, test } from 'vitest';
import { COUNTER_NAMES, group, kernelAreas, read, region, removeAllDevices, write, zero } from './devices.js';
import { guest } from './guest.js';
import { agentPid } from './pcp.js';

const CONFIGURATION = '/etc/pcp/pcp-dmstats.conf';
const BOUNDS = '2 precise_timestamps histogram:1,60000000000';
/** Enough fetches for the addon to take over, and to show that it has. */
const ROUND = { fetches: 20 };
/** Node's own work can keep the event loop awake for most of a round, whoever answers the fetches. */
const REPEAT = { ...ROUND, rounds: 10 };

interface Step {
  run?: string;
  only?: string;
  fetches?: number;
  rounds?: number;
}

/** For each step, the values of its last fetch, and whether the agent's event loop slept through many of them. */
async function fetchSteps(metrics: string[], ...steps: Step[]) {
  const client = `python3 test/kernel/fetch-steps.py ${await agentPid()} ${metrics.join(' ')}`;
  const output = await guest.sh(`${client} <<'END'\n${JSON.stringify(steps)}\nEND`);
  return JSON.parse(output) as { values: Record<string, number[]>; isFromAddon: boolean }[];
}

afterEach(removeAllDevices);

test("repeats every statistic in the addon, with the kernel's numbers and the event loop's", async () => {
  const metrics = await guest.sh(`
    ${zero('recurring')} ${region('recurring', `- /2 ${BOUNDS}`)} ${region('recurring', '0+512 /1')} ${group('recurring', 'recurring-group')}
    pminfo dmstats | grep -vE '^dmstats.(agent|control|keep)'`);
  const io = read('recurring', { count: 3, sectors: 1 }) + write('recurring', { count: 7, at: 1024 });
  const [warm, repeated, debugged] = await fetchSteps(
    metrics.trim().split('\n'),
    REPEAT,
    { run: io },
    { run: 'pmstore dmstats.control.debug 1', ...ROUND },
    { run: 'pmstore dmstats.control.debug 0' },
  );
  expect([warm.isFromAddon, debugged.isFromAddon]).toEqual([true, false]);
  expect(repeated.values).toEqual(debugged.values);
  expect(repeated.values).toMatchObject({
    'dmstats.read_bytes': [1],
    'dmstats.write_bytes': [28],
    'dmstats.histogram.hist_count': [0, 10, 0],
    'dmstats.group.histogram.bucket': [0, 10, 10],
  });
  const areas = [...(await kernelAreas('recurring', 0, 1n)), ...(await kernelAreas('recurring', 1, 1_000_000n))];
  for (const name of COUNTER_NAMES) {
    expect(repeated.values[`dmstats.area.${name}`], name).toEqual(areas.map(({ counters }) => Number(counters[name])));
  }
});

test('meets each change at the next fetch, keeps what the addon alone has seen, and then repeats again', async () => {
  const made = (name: string) => zero(name) + region(name);
  const resize = "dmsetup load retitled --table '0 4096 zero'; dmsetup resume retitled;";
  const exclude = `cp ${CONFIGURATION} /run/repeats.conf; echo 'exclude newcomer' >${CONFIGURATION}
    until cmp -s ${CONFIGURATION} "$PCP_VAR_DIR/config/dm/last-good.conf"; do sleep 0.1; done`;
  const restore = `cat /run/repeats.conf >${CONFIGURATION}`;
  // Before each change come ten writes to the device, which only a repeated fetch sees.
  const changes: [device: string, change: string, writes: number[], coverage: number[]][] = [
    ['ticking', `dmsetup message ticking 0 @stats_clear 0; ${write('ticking', { count: 1 })}`, [11], [1]],
    ['ticking', `dmsetup message ticking 0 @stats_delete 0; ${region('ticking', '0+1024 /1')}`, [21], [0.5]],
    ['ticking', `dmsetup remove ticking; ${made('ticking')} ${write('ticking', { count: 2 })}`, [33], [1]],
    ['ticking', 'dmsetup rename ticking retitled', [43], [1]],
    ['retitled', resize, [53], [0.5]],
    ['retitled', zero('newcomer'), [63], [0.5]],
    ['retitled', region('newcomer'), [73, 0], [0.5, 1]],
    ['retitled', exclude, [83], [0.5]],
  ];
  const steps = changes.flatMap(([device, run]) => [REPEAT, { run: write(device, { count: 10 }) }, { run }]);
  await guest.sh(made('ticking'));
  const results = await fetchSteps(['dmstats.write', 'dmstats.coverage'], ...steps).finally(() =>
    guest.sh(`[[ ! -e /run/repeats.conf ]] || ${restore}`),
  );
  changes.forEach(([, change, writes, coverage], index) => {
    const [warm, , changed] = results.slice(index * 3);
    expect(warm.isFromAddon, change).toBe(true);
    expect(changed.values, change).toEqual({ 'dmstats.write': writes, 'dmstats.coverage': coverage });
  });
});

test('drops a device at the end of a deferred removal, which raises no event', async () => {
  await guest.sh(zero('stays') + region('stays') + zero('goes') + region('goes') + write('goes', { count: 4 }));
  const defer = `sleep 100 </dev/mapper/goes >/dev/null 2>&1 & echo $! >/run/holder
    until dmsetup info goes | grep -q 'Open count: *1'; do sleep 0.1; done; dmsetup remove --deferred goes`;
  const release = 'kill $(</run/holder); while dmsetup info goes &>/dev/null; do sleep 0.1; done';
  const [before, after] = await fetchSteps(['dmstats.write'], { run: defer, ...REPEAT }, { run: release });
  expect(before.isFromAddon).toBe(true);
  expect([before, after].map(({ values }) => values['dmstats.write'].sort())).toEqual([[0, 4], [0]]);
});

test('gives each profile its own instances', async () => {
  await guest.sh(zero('halved') + region('halved', '- /2') + write('halved', { count: 4, at: 1024 }));
  const results = await fetchSteps(
    ['dmstats.area.write'],
    REPEAT,
    { only: 'halved:0:0', ...REPEAT },
    { only: 'halved:0:1', run: write('halved', { count: 1 }), ...REPEAT },
    { only: 'halved:0:0', ...REPEAT },
  );
  expect(results).toEqual(
    [[0, 4], [0], [4], [1]].map((writes) => ({ values: { 'dmstats.area.write': writes }, isFromAddon: true })),
  );
});

test('asks the event loop for the other metrics of a fetch, and counts each reading', async () => {
  await guest.sh(zero('blended') + region('blended'));
  const metrics = ['dmdevice.suspended_seconds', 'dmstats.write', 'dmstats.agent.readings', 'dmstats.region.write'];
  const [warm, suspended, resumed] = await fetchSteps(
    metrics,
    ROUND,
    { run: `${write('blended', { count: 6 })} dmsetup suspend blended` },
    { run: 'dmsetup resume blended', ...ROUND },
  );
  expect(warm.values).toMatchObject({ 'dmdevice.suspended_seconds': [0], 'dmstats.write': [0] });
  expect(suspended.values['dmdevice.suspended_seconds'][0]).toBeGreaterThan(0);
  expect(resumed.values).toMatchObject({ [metrics[0]]: [0], 'dmstats.write': [6], 'dmstats.region.write': [6] });
  const readings = resumed.values[metrics[2]].map((count, at) => count - suspended.values[metrics[2]][at]);
  expect(readings.filter((count) => count > 0)).toEqual(Array(4).fill(expect.closeTo(ROUND.fetches, -0.5)));
});

test('answers in time, with no stale value, when a repeated reading hangs', async () => {
  const pid = await agentPid();
  await guest.sh(zero('traced') + region('traced'));
  const hang = `strace -f -p ${pid} -o /dev/null -e trace=ioctl -e inject=ioctl:delay_enter=60s >/dev/null 2>/run/strace &
    echo $! >/run/strace.pid; until grep -q attached /run/strace; do sleep 0.1; done`;
  const release = `kill $(</run/strace.pid); until pmprobe -v dmstats.write | grep -q ' 1 '; do sleep 0.2; done`;
  const results = await fetchSteps(
    ['dmstats.write'],
    REPEAT,
    { run: write('traced', { count: 5 }) + hang, fetches: 2 },
    { run: release, ...REPEAT },
  ).finally(() => guest.run('kill $(</run/strace.pid)'));
  expect(results).toMatchObject([
    { values: { 'dmstats.write': [0] }, isFromAddon: true },
    { values: { 'dmstats.write': [] } },
    { values: { 'dmstats.write': [5] }, isFromAddon: true },
  ]);
  expect(await agentPid()).toBe(pid);
});
