import { join } from 'node:path';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { cli, outputOf } from '../cli.js';
import { disk, read, reload, removeAllDevices, slow, thinPool, thinVolume, write, zero } from './devices.js';
import { guest } from './guest.js';

// What Install gave to pmlogconf, pmrep and pmie.

beforeAll(() =>
  guest.sh(`
    modprobe -a dm-thin-pool dm-multipath dm-round-robin dm-mirror dm-log dm-delay
    ${thinPool('tank', 8, '1 error_if_no_space')} ${thinVolume('tenant', 'tank', 0, 16)} ${write('tenant', { count: 2, sectors: 2048 })}
    ${zero('way0')} ${zero('way1')}
    dmsetup create roads --table '0 2048 multipath 2 queue_mode bio 0 1 1 round-robin 0 2 1 /dev/mapper/way0 1 /dev/mapper/way1 1'
    ${disk('half0', 1)} ${disk('half1', 1)}
    dmsetup create pair --table '0 2048 mirror core 2 1024 nosync 2 /dev/mapper/half0 0 /dev/mapper/half1 0'
    ${slow('tardy', 120)} ${zero('prompt')} dmstats create --bounds 10ms,100ms,10s tardy prompt`),
);
afterAll(removeAllDevices);

test("has pmlogconf's default configuration record what the capacity and latency reports need", async () => {
  await guest.sh(`
    cd /out; "$PCP_BINADM_DIR/pmlogconf" -c default.config
    "$PCP_BINADM_DIR/pmlogger" -c default.config -t 1 -l default.log default & logger=$!
    samples() { pmdumplog default dmstats.histogram.hist_count 2>/dev/null | grep -c hist_count || true; }
    # pmlogger pauses after its first sample to record help texts, and the reports take a long pause for a gap.
    until (($(samples) > 1)); do kill -0 $logger; sleep 0.5; done
    ${read('tardy', { count: 5 })}
    enough=$(($(samples) + 2)); until (($(samples) >= enough)); do kill -0 $logger; sleep 0.5; done
    kill $logger; wait $logger || true`);
  const report = async (...args: string[]) =>
    JSON.parse(await outputOf(...args, '-a', join(guest.folder, 'default'), '--format', 'json'));

  const capacity = await report('capacity');
  expect(capacity).toContainEqual(
    expect.objectContaining({ name: 'tank', used_bytes: 2 ** 21, total_bytes: 2 ** 23, promised_bytes: 2 ** 24 }),
  );
  expect(capacity.find(({ name }) => name === 'tardy').latency_ms_mean).toBeGreaterThan(100);
  expect((await report('latency', '-R', 'tardy')).reduce((sum, { count }) => sum + count, 0)).toBe(5);
});

test('gives pmrep its views', async () => {
  const views = await guest.sh(`
    dmstats group --alias notes --regions 0 prompt >/dev/null
    for view in io files pools raid paths; do pmrep -s 2 -t 0.2 :dmstats-$view >/tmp/view-$view & done
    wait; cat /tmp/view-*`);
  expect(views).toMatch(/ tardy +0\.00 +0\.00 +0\.00 +0\.00 +0\n/);
  expect(views).toMatch(/ notes +0\.00 /);
  expect(views).toMatch(/ tank +0\.01 +25\.00 +[\d.]+ +2\.00 +0\n/);
  expect(views).toMatch(/ pair +2 +0 +100\.00 +idle /);
  expect(views).toMatch(/ roads +2 +0\n/);
});

/** What each rule last made of things while `device` was being read. */
async function verdicts(device: string) {
  const output = await guest.sh(`
    touch /tmp/reading; (while [ -e /tmp/reading ]; do ${read(device, { count: 5 })} done) >/dev/null 2>&1 & reader=$!
    pmie -v -T 5 -c /tmp/rules.pmie; rm /tmp/reading; wait $reader`);
  return Object.fromEntries(
    [...output.matchAll(/^dmstats\.(\w+).*: (\w+)$/gm)].map(([, rule, verdict]) => [rule, verdict]),
  );
}

// Each of the other rules is fired from an archive, in test/config/pmie-rules.test.ts.
const RULES = [
  'pool_data',
  'pool_metadata',
  'pool_health',
  'failed_path',
  'degraded_raid',
  'slow_tail',
  'no_paths',
  'error_sectors',
];
const each = (verdict: string) => Object.fromEntries(RULES.map((rule) => [rule, verdict]));

test("keeps pmie's rules quiet while all is well", async () => {
  await guest.sh(`
    pmieconf -F -f /tmp/default.pmie
    { echo 'delta = 2 sec;'; grep -A1 '^dmstats\\.' /tmp/default.pmie | grep -v '^--' | sed 's/-> syslog/-> print/'; } >/tmp/rules.pmie`);
  const quiet = await verdicts('prompt');
  expect(quiet).toMatchObject({ ...each('false'), hung_device: 'false', dead_agent: 'false' });
  expect(Object.keys(quiet).filter((rule) => quiet[rule] === 'true')).toEqual([]);
});

test("fires pmie's rules at their faults", async () => {
  // Each volume takes a block of metadata, of which this pool has 40.
  await guest.sh(`
    ${disk('cramped-disk', 1)} ${disk('cramped-data', 1)}
    dmsetup create cramped-meta --table '0 320 linear /dev/mapper/cramped-disk 0'
    dmsetup create cramped --table '0 2048 thin-pool /dev/mapper/cramped-meta /dev/mapper/cramped-data 128 0'
    for ((id = 0; $(dmsetup status cramped | tr / ' ' | cut -d' ' -f5) < 33; id++)); do dmsetup message cramped 0 create_thin $id; done
    { ${write('tenant', { count: 9, sectors: 2048 })} } || true
    dmsetup message roads 0 fail_path /dev/mapper/way1
    dmsetup create nowhere --table '0 2048 multipath 2 queue_mode bio 0 0 0'
    dmsetup create holed --table $'0 1024 zero\\n1024 1024 error'
    ${reload('half1', 'error')} ${write('pair', { count: 1 })}`);
  expect(await verdicts('tardy')).toMatchObject(each('true'));
});

test('has capacity call a hung pool critical, live and in what pmlogger records, and pmie too', async () => {
  await guest.sh(`
    ${disk('stuck-meta', 4)} ${disk('stuck-data', 8)}
    dmsetup create stuck --table '0 16384 thin-pool /dev/mapper/stuck-meta /dev/mapper/stuck-data 128 0'
    ${thinVolume('waiter', 'stuck', 0, 4)}
    dmsetup suspend --noflush --nolockfs stuck-meta
    (${write('waiter', { count: 1 })}) >/dev/null 2>&1 </dev/null &
    sleep 2`);
  try {
    const live = await guest.sh(`pcp dmstats capacity --warn 80 -R stuck || echo "status $?"`);
    expect(live).toMatch(/^CAPACITY CRITICAL - stuck \(thin-data\): hung for [^]*status 2/);
    const fired = await guest.sh(`
      cd /out; "$PCP_BINADM_DIR/pmlogger" -c default.config -t 1 -T 3 -l hung.log hung & logger=$!
      pmie -v -T 1 -c /tmp/rules.pmie; wait $logger`);
    expect(fired).toMatch(/^dmstats\.hung_device.*: true$/m);
  } finally {
    await guest.sh('dmsetup resume stuck-meta');
  }
  const { status, stdout } = await cli(['capacity', '--warn', '80', '-R', 'stuck', '-a', join(guest.folder, 'hung')]);
  expect(`${status} ${stdout}`).toMatch(/^2 CAPACITY CRITICAL - stuck \(thin-data\): hung for /);
});
