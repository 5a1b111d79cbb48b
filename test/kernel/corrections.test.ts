import { afterEach, expect, test } from 'vitest';
import { disk, read, region, removeAllDevices, slow, zero } from './devices.js';
import { guest } from './guest.js';
import { valuesAfter } from './pcp.js';

afterEach(removeAllDevices);

/** The reports' JSON while fio runs. */
async function during(fio: string, ...reports: string[]) {
  const output =
    await guest.sh(`fio --name=load --direct=1 --time_based --runtime=60 ${fio} >/dev/null & load=$!; sleep 3
    ${reports.map((report) => `pcp dmstats ${report} --format json; echo ---`).join('\n')}
    kill $load; wait $load || true`);
  return output.split('---\n', reports.length).map((json) => JSON.parse(json));
}

test('gives a name only the I/O that follows when it moves to a busier device, or its device is made again', async () => {
  const counted = (name: string) => zero(name) + region(name, '- /1 1 histogram:60000');
  const counts = async (script: string) => {
    const values = await valuesAfter(script, 'dmstats.read', 'dmstats.histogram.hist_count');
    return [values['dmstats.read'].former, values['dmstats.histogram.hist_count']['former:0:0s']];
  };
  const both = counted('former') + counted('latter') + read('former', { count: 10 }) + read('latter', { count: 200 });
  expect(await counts(both)).toEqual(['10', '10']);
  expect(
    await counts(`dmsetup remove --retry former; dmsetup rename latter former; ${read('former', { count: 3 })}`),
  ).toEqual(['13', '13']);
  const again = (reads: number) =>
    `dmsetup remove --retry former; ${counted('former') + read('former', { count: reads })}`;
  expect(await counts(again(2))).toEqual(['15', '15']);
  // With the same number and name, and no counter lower than before.
  expect(await counts(again(250))).toEqual(['265', '265']);
});

test("shows an array's load once, also while a scrub hides what its legs serve", async () => {
  await guest.sh(`modprobe -a dm-raid raid1; ${['0', '1', '0-meta', '1-meta'].map((part) => disk(`twice${part}`, 64)).join('')}
    dmsetup create twice --table "0 131072 raid raid1 6 0 nosync max_recovery_rate 500 region_size 1024 2 $(echo /dev/mapper/twice{0-meta,0,1-meta,1})"
    dmsetup message twice 0 check`);
  const [[row], capacity] = await during(
    '--filename=/dev/mapper/twice --rw=randread --rate_iops=20',
    "iostat -x dm -R '^twice$' -t 3 -s 1",
    "capacity -R '^twice$' -t 3",
  );
  expect(row.request_kib).toBeCloseTo(4);
  for (const rate of [row.reads_per_s, capacity[0].iops_mean]) {
    expect(Math.abs(rate - 20)).toBeLessThan(4);
  }
});

test('shows a split region and a group no busier than their device', async () => {
  await guest.sh(`modprobe dm-delay; ${slow('split', 100)}
    ${region('split', '- /8 1 precise_timestamps') + region('split', '0+102400 /1') + region('split', '102400+102400 /1')}
    dmsetup message split 0 '@stats_set_aux 1 DMS_GROUP=halves:1-2#-'`);
  // Eight requests at once, then a pause of twice their time.
  const rows = await during(
    '--filename=/dev/mapper/split --rw=randread --ioengine=libaio --iodepth=8 --thinktime=200ms --thinktime_blocks=8',
    "iostat -x region -R '^split:0$' -t 3 -s 1",
    'iostat -x group -t 3 -s 1',
  );
  for (const [{ util_percent }] of rows) expect(Math.abs(util_percent - 35)).toBeLessThan(15);
});
