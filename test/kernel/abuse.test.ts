import { afterEach, expect, test } from 'vitest';
import { parsePminfo } from '../pminfo.js';
import { read, region, removeAllDevices, zero } from './devices.js';
import { guest } from './guest.js';
import { agentPid, fetchAfter, metricAfter, restartAgent } from './pcp.js';

const FOLDER = '$PCP_VAR_DIR/config/dm';

afterEach(removeAllDevices);

test('never goes back, stalls or dies while devices and regions change under load', async () => {
  const pid = await agentPid();
  const metrics =
    'dmstats.{read,write_bytes,io_ticks,queue_ticks,region.read,area.write,group.read,histogram.{hist_count,bucket}}';
  const create = 'dmstats create --areas 4 --bounds 20us,1ms';
  const logs = await guest.sh(
    `
    cd "$(mktemp -d)"; exec 3>&1 >/dev/null
    ${zero('load0') + zero('load1') + zero('load2')} ${create} --alldevices
    exec 4</dev/mapper/load0 5</dev/mapper/load1 6</dev/mapper/load2
    fio --name=load --filename=$(readlink -f /dev/fd/{4,5,6} | paste -sd:) --direct=1 --rw=randrw --rate_iops=200 --time_based --runtime=200 & fio=$!
    until pminfo -f dmstats.read | grep -q 'value [1-9]'; do sleep 1; done
    for client in 1 2 3; do
      while [[ ! -e done ]]; do
        start=\${EPOCHREALTIME/./}; pminfo -f ${metrics} 2>&1 || echo failed; echo "took $((\${EPOCHREALTIME/./} - start))"
      done >client$client &
    done
    while [[ ! -e done ]]; do pminfo -f dmdevice.suspended_seconds 2>&1 | grep Error || true; done >state-errors &
    for round in {1..8}; do
      dmstats report load0; dmstats delete --allregions load1; ${create} load1; dmstats group --alias both --regions 0 load1
      dmsetup rename load2 moved; dmstats create --length 512 moved; dmstats clear --allregions moved
      ${zero('brief')} ${create} brief; ${read('brief', { count: 3 })}
      dmstats delete --regionid 1 moved; dmsetup rename moved load2; dmsetup remove brief
    done
    touch done; kill $fio; wait; cat state-errors >>client1; for client in client?; do cat $client; echo next; done >&3
  `,
    { timeoutSeconds: 280 },
  );

  let rises = 0;
  for (const log of logs.split('next\n').slice(0, -1)) {
    expect(log).not.toMatch(/failed|Error/);
    expect(Math.max(...log.match(/(?<=^took )\d+/gm)!.map(Number))).toBeLessThan(5e6);
    const highest = new Map<string, bigint>();
    for (const fetch of log.split(/^took \d+$/m)) {
      for (const [metric, { values }] of Object.entries(parsePminfo(fetch))) {
        for (const [instance, value] of Object.entries(values)) {
          const before = highest.get(`${metric} ${instance}`) ?? BigInt(value);
          expect(BigInt(value), `${metric} ${instance}`).toBeGreaterThanOrEqual(before);
          if (BigInt(value) > before) rises++;
          highest.set(`${metric} ${instance}`, BigInt(value));
        }
      }
    }
  }
  expect(rises).toBeGreaterThan(500);
  expect(await agentPid()).toBe(pid);
});

test('keeps every number that a client has seen, when killed in the midst of numbering new devices', async () => {
  const seen: Record<string, number> = {};
  for (const [round, delay] of ['0.05', '0.3', '0.7'].entries()) {
    const output = await guest.sh(`
      for index in {1..6}; do
        ${zero(`kill${round}-$index`)} ${region(`kill${round}-$index`)}
        pminfo -f dmstats.read 2>&1 || true
        if ((index == 3)); then { sleep ${delay}; kill -9 ${await agentPid()}; } & fi
      done; wait
    `);
    for (const [, number, name] of output.matchAll(/inst \[(\d+) or "(.*)"\]/g)) seen[name] ??= Number(number);
    await restartAgent();
  }
  const { numbers } = (await fetchAfter('', 'dmstats.read'))['dmstats.read'];
  expect(Object.keys(numbers)).toHaveLength(18);
  expect(numbers).toMatchObject(seen);
});

test('serves with an instance file of noise', async () => {
  await restartAgent(`head -c 3000 /dev/urandom >${FOLDER}/129.3.instances`);
  expect(await metricAfter(zero('noise') + region('noise'), 'dmstats.read')).toEqual({ noise: '0' });
});

test('starts and serves with no room for its log or its instance numbers', async () => {
  await restartAgent(`
    mkdir -p /run/full; mount -t tmpfs -o size=4k,nr_inodes=0 full /run/full
    touch /run/full/dm.log; cat /dev/zero >/run/full/filler 2>/dev/null || true
    mount --bind /run/full/dm.log "$PCP_LOG_DIR/pmcd/dm.log"; mount --bind /run/full ${FOLDER}
  `);
  try {
    const pid = await agentPid();
    const script = `pmstore dmstats.control.debug 1; ${zero('full') + region('full') + read('full', { count: 2 })} pminfo -f dmstats`;
    expect(await metricAfter(script, 'dmstats.read')).toEqual({ full: '2' });
    expect(await guest.sh(`readlink /proc/${pid}/fd/2; stat -c %s /run/full/dm.log`)).toMatch(/dm.log\n0\n/);
    expect(await agentPid()).toBe(pid);
  } finally {
    await restartAgent(`umount -l "$PCP_LOG_DIR/pmcd/dm.log" ${FOLDER} /run/full`);
  }
});
