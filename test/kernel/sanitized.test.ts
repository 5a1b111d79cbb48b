import { afterAll, expect, test } from 'vitest';
import { many, read, region, removeAllDevices, zero } from './devices.js';
import { guest } from './guest.js';

afterAll(removeAllDevices);

const READER = `
  import { readFileSync } from 'node:fs';
  import { DeviceList } from './dist/devmapper/devices.js';
  import { Queries } from './dist/devmapper/queries.js';
  import { StatsReader } from './dist/devmapper/stats/reader.js';
  const [devices, reader, reads] = [await new DeviceList().read(), new StatsReader(), {}];
  // The first round leaves its threads running behind it.
  for (const timeoutMs of [0, 0, 60000, 60000]) {
    await reader.read(devices, timeoutMs, ({ name }, regions, values, at) => (reads[name] = Number(values[at])));
    await new Queries(devices.map((device) => ({ device, command: 'table', lane: device.minor }))).run(timeoutMs);
  }
  console.log(JSON.stringify([readFileSync('/proc/self/maps', 'utf8').includes('out/sanitize'), reads]));`;

test('reads the kernel under AddressSanitizer and UBSan', async () => {
  const output = await guest.sh(`
    ${many('checked', 40, '--bounds 1ms')} ${zero('paged')} ${region('paged', '- /256')} ${read('paged', { count: 1 })}
    scripts/sanitized node --input-type=module <<'END'${READER}\nEND`);
  const [isSanitized, reads] = JSON.parse(output);
  expect(isSanitized).toBe(true);
  expect(Object.keys(reads)).toHaveLength(41);
  expect(reads).toMatchObject({ paged: 1, checked39: 0 });
});

test('repeats fetches under them, alone and beside other metrics', async () => {
  const fetches = (metrics: string) => `for round in {1..8}; do echo fetch ${metrics}; done`;
  await removeAllDevices();
  const output = await guest.sh(`
    ${zero('repeated')} ${region('repeated', '- /2 1 histogram:1000')} ${read('repeated', { count: 3 })}
    export PCP_VAR_DIR=/tmp/sanitized-var
    { echo "open pipe $PWD/scripts/sanitized node $PWD/dist/bundles/dm.cjs -l /tmp/sanitized.log"
      echo getdesc on; ${fetches('dmstats.read dmstats.histogram.bucket')}
      ${fetches('dmstats.control.debug dmstats.area.read dmstats.region.program_id')}
      echo 'store dmstats.control.debug "0"'; echo fetch dmstats.read
    } | dbpmda -q 60 -n /var/lib/pcp/pmns/root 2>&1
    cat /tmp/sanitized.log`);
  expect(output).not.toMatch(/Sanitizer|runtime error/);
  expect(output).toMatch(/value "-"\n[^]*\(dmstats.read\): numval: 1 .*\n.* value 3\n/);
});
