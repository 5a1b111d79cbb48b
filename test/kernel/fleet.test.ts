import { readFileSync } from 'node:fs';
import { afterAll, beforeAll, expect, onTestFailed, test } from 'vitest';
import { packagedProgram } from '../../scripts/guest/packages.js';
import { interpolate, panels } from '../monitoring/grafana.js';
import { read, removeAllDevices, slow, thinPool, thinVolume, write, zero } from './devices.js';
import { guest } from './guest.js';

// The servers listen on the guest's own loopback, which has no way out.
const [PROXY, REDIS, PROMETHEUS] = [45001, 45002, 45003];
const POLLING = { timeout: 120_000, interval: 1000 };

function start(name: string, command: string) {
  return `${command} </dev/null >/tmp/fleet/${name}.out 2>&1 & echo $! >>/tmp/fleet/pids;`;
}

function packaged(name: string, program: string) {
  const { path, env } = packagedProgram(name, program);
  return `LD_LIBRARY_PATH='${env.LD_LIBRARY_PATH ?? ''}' '${path}'`;
}

const get = (url: string) => guest.sh(`busybox wget -qO- '${url}'`);
const api = async (path: string) => JSON.parse(await get(`http://127.0.0.1:${PROMETHEUS}/api/v1/${path}`)).data;

async function shown(title: string, device: string) {
  const query = interpolate(panels.find((panel) => panel.title === title).targets[0].expr, '1m', { device: [device] });
  return (await api(`query?query=${encodeURIComponent(query)}`)).result;
}

beforeAll(() =>
  guest.sh(`
    modprobe -a dm-{delay,thin-pool,multipath}; mkdir -p /tmp/fleet/archives/guest; cd /tmp/fleet
    ${slow('lagging', 40)} ${zero('other')}
    dmstats create --bounds 10ms,38ms,80ms,200ms,1s lagging other
    ${read('other', { count: 7 })}
    ${thinPool('brim', 1) + thinVolume('filler', 'brim', 0, 2) + write('filler', { count: 15, sectors: 128 })}
    ${thinPool('stuck', 1)} dmsetup suspend --noflush --nolockfs stuck-meta
    dmsetup create pathless --table '0 2048 multipath 2 queue_mode bio 0 0 0'
    dmsetup create --manglename none 'é"\\ h' --table '0 2048 error'
    ${start('load', `dd if=/dev/mapper/lagging of=/dev/null bs=512 iflag=direct`)}

    ${start('redis', `${packaged('redis-server', '/usr/bin/redis-server')} --bind 127.0.0.1 --port ${REDIS} --save ''`)}
    until grep -q 'Ready to accept' redis.out; do sleep 0.2; done
    printf '[%s]\\nenabled = true\\nservers = 127.0.0.1:${REDIS}\\n' redis pmseries discover >pmproxy.conf
    ${start('pmproxy', `PCP_ARCHIVE_DIR=$PWD/archives "$PCP_BINADM_DIR/pmproxy" -f -t -A -U root -c $PWD/pmproxy.conf -i 127.0.0.1 -p ${PROXY} -s $PWD/socket -l -`)}

    sed -E 's/HOST:44322/127.0.0.1:${PROXY}/; s/(scrape_\\w+): \\w+/\\1: 15s/' "$OLDPWD/config/prometheus.yml" >prometheus.yml
    echo 'global: { evaluation_interval: 5s }' >>prometheus.yml; cp -r "$OLDPWD/config/prometheus" .
    ${start('prometheus', `${packaged('prometheus', '/usr/bin/prometheus')} --config.file=prometheus.yml --storage.tsdb.path=tsdb --web.listen-address=127.0.0.1:${PROMETHEUS}`)}
    until busybox wget -qO /dev/null 'http://127.0.0.1:${PROXY}/metrics?names=dmstats.read'; do sleep 0.5; done 2>/dev/null`),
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
  const median = async () => Number((await api(`query?query=${encodeURIComponent(query)}`)).result[0].value[1]);
  await expect.poll(median, POLLING).toBeGreaterThan(0.038);
  expect(await median()).toBeLessThan(0.08);
});

test("shows the delay and a pool's fullness in the dashboard's queries", async () => {
  const valueOf = async (title: string, device: string) => Number((await shown(title, device))[0].value[1]);
  await expect.poll(() => valueOf('Mean wait', 'lagging'), POLLING).toBeGreaterThan(0.038);
  expect(await valueOf('Mean wait', 'lagging')).toBeLessThan(0.2);
  expect(await valueOf('Pool data', 'brim')).toBe((100 * 15) / 16);
  const bins = Object.fromEntries(
    (await shown('Latency', 'lagging')).map(({ metric, value }) => [metric.le, Number(value[1])]),
  );
  expect(Object.keys(bins).sort()).toEqual(['+Inf', '0.01', '0.038', '0.08', '0.2', '1']);
  expect(bins['0.01']).toBe(0);
  expect(bins['0.08']).toBeGreaterThan(bins['+Inf'] / 2);
});

test('raises an alert for each trouble, while a pool hangs', async () => {
  const alerts = async () =>
    (await api('alerts')).alerts.map(({ labels }) => `${labels.alertname} ${labels.instname}`).sort();
  await expect.poll(alerts, POLLING).toEqual([
    // Both families need the status of the hung pool.
    'DmstatsAgentFailing dmthin.backing',
    'DmstatsAgentFailing dmthin.pool',
    'DmstatsDataSpace brim',
    'DmstatsHole \\xc3\\xa9"\\/x20h',
    'DmstatsHung stuck',
    'DmstatsNoPaths pathless',
    'DmstatsSuspended stuck-meta',
  ]);
});

test('lets pmseries select by label what pmlogger recorded and pmproxy put in Redis', async () => {
  onTestFailed(async () => console.error(await guest.sh('cd /tmp/fleet; tail -n 20 pm*.out; ls -lR archives')));
  // The manual's own, since without its first line pmproxy now and then leaves the metric out.
  const configuration = readFileSync('docs/recording.md', 'utf8').match(/^log mandatory on once[^`]+/m)[0];
  // Started only now, when pmproxy has long been connected to Redis and watches the folder.
  await guest.sh(`cd /tmp/fleet
    echo '${configuration}' >pmlogger.conf
    ${start('pmlogger', '"$PCP_BINADM_DIR/pmlogger" -c pmlogger.conf -t 2 -l - archives/guest/20260101')}`);
  const select = (device: string) =>
    guest.sh(`pmseries -h 127.0.0.1 -p ${REDIS} 'dmstats.read{device_name == "${device}"}[samples: 1]'`);
  await expect.poll(() => select('other'), POLLING).toMatch(/\] 7 \w{40}\n/);
  expect((await select('absent')).trim()).toBe('');
});
