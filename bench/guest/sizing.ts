import { packagedProgram } from '../../scripts/guest/packages.js';
import type { BenchGuest } from './bench-guest.js';
import { table } from '../table.js';

const DEVICES = 100;
const SAMPLES = 60;
const THIRTEEN_BINS = '100us,250us,500us,1ms,2500us,5ms,10ms,25ms,50ms,100ms,250ms,1s';
const [PROXY, REDIS] = [45001, 45002];

export async function benchSizing(bench: BenchGuest): Promise<void> {
  await bench.addDevices('vg0-volume', 0, DEVICES);
  const redis = packagedProgram('redis-server', '/usr/bin/redis-server');
  const output = await bench.sh(String.raw`
    dmstats create --alldevices --bounds ${THIRTEEN_BINS} >/dev/null
    checkout=$PWD; cd "$(mktemp -d)"; mkdir archives
    trap 'kill $(jobs -pr)' EXIT
    fio --name=busy --filename=$(echo /dev/mapper/vg0-* | tr ' ' :) --file_service_type=random --direct=1 --rw=randrw \
      --bsrange=4k-64k --rate_iops=1500 --time_based --runtime=${SAMPLES + 10} >/dev/null &
    sleep 5
    { echo 'log mandatory on 1 sec {'; grep -hP '^\t' "$checkout"/config/pmlogconf/{capacity,latency,redundancy}; echo '}'; } >logger.conf
    "$PCP_BINADM_DIR/pmlogger" -c logger.conf -s ${SAMPLES} -l logger.log archives/day || { cat logger.log >&2; exit 1; }

    export LD_LIBRARY_PATH='${redis.env.LD_LIBRARY_PATH ?? ''}'
    '${redis.path}' --bind 127.0.0.1 --port ${REDIS} --save '' >/dev/null &
    printf '[redis]\nenabled = false\n[discover]\nenabled = false\n' >proxy.conf
    "$PCP_BINADM_DIR/pmproxy" -f -t -A -U root -c "$PWD/proxy.conf" -i 127.0.0.1 -p ${PROXY} -s "$PWD/socket" -l proxy.log &
    sleep 5
    memory() { '${redis.path.replace(/server$/, 'cli')}' -h 127.0.0.1 -p ${REDIS} info memory | grep -oP '^used_memory:\K\d+'; }
    load() { pmseries -h 127.0.0.1 -p ${REDIS} --load "{source.path: \"$PWD/$1\"}" >/dev/null; memory; }
    pmlogextract -s ${SAMPLES / 2} archives/day half
    names=$(grep -oP "'\Kdmstats[^']*" "$checkout/config/prometheus.yml")

    echo $(stat -c %s archives/day.0) $(xz -0 --block-size=10MiB <archives/day.0 | wc -c) $(memory) $(load half) $(load archives/day) \
      $(pmdumplog archives/day | grep -c 'inst .*vg0-volume.* value') $(pmdumplog archives/day | grep -c 'dmstats.histogram.hist_count') \
      $(node -e 'fetch(process.argv[1]).then((reply) => reply.text()).then(console.log)' "http://127.0.0.1:${PROXY}/metrics?names=$names" | grep -c vg0-volume)
  `);
  const [raw, compressed, empty, half, whole, values, records, scraped] = output.trim().split(' ').map(Number);
  const perSample = (whole! - half!) / (SAMPLES / 2);
  const row = table(`The cost of one busy device with 13 bins, from ${DEVICES} of them`, 'What', 'For each device');
  row('Series in an archive', values! / records! / DEVICES);
  row('Archive, bytes a sample', raw! / SAMPLES / DEVICES);
  row('The same after xz', compressed! / SAMPLES / DEVICES);
  row('Redis, bytes a sample', perSample / DEVICES);
  row('Redis, bytes once', (whole! - empty! - perSample * SAMPLES) / DEVICES);
  row('Series in Prometheus', scraped! / DEVICES);
}
