import { afterAll, beforeAll, expect, test } from 'vitest';
import { packagedProgram } from '../../scripts/guest/packages.js';
import { read, removeAllDevices, slow, zero } from './devices.js';
import { guest } from './guest.js';

// The servers listen on the guest's own loopback, which has no way out.
const [PROXY, REDIS, PROMETHEUS] = [45001, 45002, 45003];
const patience = { timeout: 120_000, interval: 1000 };

function start(name: string, command: string) {
  return `${command} </dev/null >/tmp/fleet/${name}.out 2>&1 & echo $! >>/tmp/fleet/pids;`;
}

function packaged(name: string, program: string) {
  const { path, env } = packagedProgram(name, program);
  return `LD_LIBRARY_PATH='${env.LD_LIBRARY_PATH ?? ''}' '${path}'`;
}

const get = (url: string) => guest.sh(`busybox wget -qO- '${url}'`);

beforeAll(() =>
  guest.sh(`
    modprobe dm-delay; mkdir -p /tmp/fleet/archives/guest; cd /tmp/fleet
    ${slow('lagging', 40)} ${zero('other')}
    dmstats create --bounds 10ms,38ms,80ms,200ms,1s lagging other
    ${read('other', { count: 7 })}
    ${start('load', `dd if=/dev/mapper/lagging of=/dev/null bs=512 iflag=direct`)}

    ${start('redis', `${packaged('redis-server', '/usr/bin/redis-server')} --bind 127.0.0.1 --port ${REDIS} --save ''`)}
    until grep -q 'Ready to accept' redis.out; do sleep 0.2; done
    printf '[%s]\\nenabled = true\\nservers = 127.0.0.1:${REDIS}\\n' redis pmseries discover >pmproxy.conf
    ${start('pmproxy', `PCP_ARCHIVE_DIR=$PWD/archives "$PCP_BINADM_DIR/pmproxy" -f -t -A -U root -c $PWD/pmproxy.conf -i 127.0.0.1 -p ${PROXY} -s $PWD/socket -l -`)}

    sed 's/HOST:44322/127.0.0.1:${PROXY}/; s/scrape_interval:.*/scrape_interval: 2s/' "$OLDPWD/config/prometheus.yml" >prometheus.yml
    ${start('prometheus', `${packaged('prometheus', '/usr/bin/prometheus')} --config.file=prometheus.yml --storage.tsdb.path=tsdb --web.listen-address=127.0.0.1:${PROMETHEUS}`)}
    until busybox wget -qO /dev/null 'http://127.0.0.1:${PROXY}/metrics?names=dmstats.read'; do sleep 0.5; done 2>/dev/null
    echo 'log mandatory on 2 sec { dmstats.read }' >pmlogger.conf
    ${start('pmlogger', '"$PCP_BINADM_DIR/pmlogger" -c pmlogger.conf -l - archives/guest/20260101')}`),
);

afterAll(async () => {
  await guest.sh(`
    for pid in $(</tmp/fleet/pids); do kill -9 $pid || true; while [ -e /proc/$pid/fd/0 ]; do sleep 0.1; done; done
    rm -r /tmp/fleet`);
  await removeAllDevices();
});

test("gives Prometheus bins from which histogram_quantile finds a device's delay", async () => {
  const query =
    'histogram_quantile(0.5, sum by (device_name, le) (rate(dmstats_histogram_bucket{device_name="lagging"}[1m])))';
  const median = async () => {
    const reply = await get(`http://127.0.0.1:${PROMETHEUS}/api/v1/query?query=${encodeURIComponent(query)}`);
    return Number(JSON.parse(reply).data.result[0].value[1]);
  };
  await expect.poll(median, patience).toBeGreaterThan(0.038);
  expect(await median()).toBeLessThan(0.08);
});

test('lets pmseries select by label what pmlogger recorded and pmproxy put in Redis', async () => {
  const select = (device: string) =>
    guest.sh(`pmseries -h 127.0.0.1 -p ${REDIS} 'dmstats.read{device_name == "${device}"}[samples: 1]'`);
  await expect.poll(() => select('other'), patience).toMatch(/\] 7 \w{40}\n/);
  expect((await select('absent')).trim()).toBe('');
});
