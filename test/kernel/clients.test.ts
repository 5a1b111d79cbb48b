import { afterAll, beforeAll, expect, test } from 'vitest';
import { COUNTER_NAMES, read, removeAllDevices, slow, zero } from './devices.js';
import { guest } from './guest.js';
import { AGENT, agentPid } from './pcp.js';

beforeAll(() => guest.sh(`${zero('client')} dmstats create --bounds 60s client; ${read('client', { count: 11 })}`));
afterAll(removeAllDevices);

test('can be driven by dbpmda', async () => {
  const commands = ['getdesc on', 'desc dmstats.io_ticks', 'instance 129.4', 'fetch dmstats.read', 'text dmstats.read'];
  const output = await guest.sh(`
    export PCP_VAR_DIR=/tmp/dbpmda-var
    dbpmda -q 30 -n /var/lib/pcp/pmns/root 2>&1 <<END\nopen pipe ${AGENT} -d 129 -l /tmp/dbpmda.log\n${commands.join('\n')}\nEND
  `);
  expect(output).toMatch(/Semantics: counter +Units: nanosec[^]*name: "client:0:60s"[^]*value 11\n[^]*Reads completed/);
});

test('starts no process to read', async () => {
  const children = `cut -d' ' -f11 /proc/${await agentPid()}/stat; cat /proc/${await agentPid()}/task/*/children`;
  expect(await guest.sh(`pminfo -f dmstats >/dev/null; ${children}`)).toBe(await guest.sh(children));
});

test('gives pmval and pmrep true rates, which agree with the stock iostat', async () => {
  const output = await guest.sh(`
    ${slow('paced', 10)} dmstats create --precise paced >/dev/null
    fio --name=paced --filename=/dev/mapper/paced --direct=1 --rw=randread --bs=8k --rate_iops=20 --time_based --runtime=90 >/dev/null &
    fio=$!
    until pminfo -f dmstats.read | grep -q '"paced"] value [1-9]'; do sleep 1; done
    pmval -f 2 -s 1 -t 8 -i paced dmstats.read >/tmp/pmval & a=$!
    pmrep -y s -H -o csv -s 2 -t 8 -i paced dmstats.read_bytes dmstats.io_ticks >/tmp/pmrep & b=$!
    pcp iostat -x dm,h -s 2 -t 8 -R '^paced$' >/tmp/iostat & c=$!
    wait $a $b $c; kill $fio; wait
    tail -qn 1 /tmp/pmval /tmp/pmrep /tmp/iostat
  `);
  const [pmval, pmrep, iostat] = output.trim().split('\n');
  const [kilobytes, busy] = pmrep.split(',').slice(1).map(Number);
  const [, , , stockReads, , stockKilobytes, , , , , , , stockPercentBusy] = iostat.trim().split(/\s+/).map(Number);
  for (const rate of [Number(pmval), kilobytes / 8, stockReads, stockKilobytes / 8])
    expect(Math.abs(rate - 20)).toBeLessThan(2);
  expect(busy).toBeGreaterThan(0.15);
  expect(Math.abs(busy * 100 - stockPercentBusy)).toBeLessThan(12);
});

test('records an archive that is sound, and that merges with one of the stock descriptors', async () => {
  const times = COUNTER_NAMES.filter((name) => /_ti/.test(name));
  const toStock = [
    ...times.map((name) => `metric dmstats.${name} { sem -> instant }`),
    'metric dmstats.in_progress { sem -> counter }',
  ];
  const output = await guest.sh(`
    cd "$(mktemp -d)"; PATH+=:$PCP_BINADM_DIR
    record() { echo "log mandatory on 200 msec { $2 }" | pmlogger -l $1.log -s 3 $1; }
    record early '${COUNTER_NAMES.map((name) => `dmstats.${name}`).join(' ')}'
    ${read('client', { count: 4 })}
    record ours dmstats
    pmlogcheck ours 2>&1
    echo '${toStock.join('\n')}' >to-stock; pmlogrewrite -c to-stock early stock
    if pmlogextract stock ours refused 2>/dev/null; then echo merged without the rules; fi
    pmlogrewrite -i -c "$PCP_VAR_DIR/config/pmlogrewrite" stock
    pmlogextract stock ours merged; pmlogcheck merged 2>&1
    pmdumplog merged dmstats.read | sed -n 's/.*"client"] value //p' | uniq
  `);
  expect(output).toBe('11\n15\n');
});
