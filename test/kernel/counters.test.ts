import { afterEach, describe, expect, test } from 'vitest';
import { COUNTER_NAMES, kernelAreas, many, read, region, removeAllDevices, slow, write, zero } from './devices.js';
import { guest } from './guest.js';
import { fetchAfter, instanceIn, metricAfter, restartAgent, valuesAfter } from './pcp.js';

const COUNTERS = COUNTER_NAMES.map((name) => `dmstats.${name}`);
const BINS = 'dmstats.histogram.hist_count';
const reads = (script: string) => metricAfter(script, 'dmstats.read');

afterEach(removeAllDevices);

describe('exact values', () => {
  test.each([
    ['milliseconds', 'inms', '--bounds 5ms,1s', 1_000_000n, ['0s', '5ms', '1s']],
    ['nanoseconds', 'inns', '--bounds 1500us,1s', 1n, ['0s', '1500us', '1s']],
  ])('shows the I/O that was done to a region in %s', async (_, name, options, tickNs, bounds) => {
    const io = `${read(name, { count: 10 })} ${write(name, { count: 7, sectors: 32, at: 1000 })}`;
    const values = await valuesAfter(`${slow(name, 20)} dmstats create ${options} ${name}; ${io}`, ...COUNTERS, BINS);
    const shown = instanceIn(values, 'dmstats', name);
    // Read after the fetch, so this also shows that the fetch cleared nothing.
    expect(shown).toEqual((await kernelAreas(name, 0, tickNs))[0].counters);
    expect(shown).toMatchObject({ read: '10', read_bytes: '40', write: '7', write_bytes: '112', in_progress: '0' });
    // Linux 6.1 itself counts no merges for this I/O.
    const merges = (await guest.sh('uname -r')).startsWith('6.1.') ? ['0', '0'] : ['9', '6'];
    expect([shown.reads_merged, shown.writes_merged]).toEqual(merges);
    expect(Number(shown.reads_time)).toBeGreaterThan(10 * 15e6);
    expect(Number(shown.write_ticks)).toBeGreaterThan(7 * 15e6);
    expect(Object.entries(values[BINS])).toEqual(
      bounds.map((bound, bin) => [`${name}:0:${bound}`, bin === 1 ? '17' : '0']),
    );
  });

  test('names bins by their lower bounds, and gives their number under both spellings', async () => {
    const names = ['dmstats.histogram.hist_bins', 'dmstats.histogram.hist.bins'];
    const values = await valuesAfter(
      `${zero('looptest0')} dmstats create --alldevices --bounds 10us,30us,50us`,
      ...names,
    );
    const bins = { 'looptest0:0:0s': '4', 'looptest0:0:10us': '4', 'looptest0:0:30us': '4', 'looptest0:0:50us': '4' };
    expect(values).toEqual({ [names[0]]: bins, [names[1]]: bins });
  });

  test('makes one Kbyte of two reads of 512 bytes, in different areas and fetches', async () => {
    const half = (at: number) => metricAfter(read('halves', { count: 1, sectors: 1, at }), 'dmstats.read_bytes');
    await guest.sh(zero('halves') + region('halves', '- /2'));
    expect([await half(0), await half(2000)]).toEqual([{ halves: '0' }, { halves: '1' }]);
  });

  test('adds up all areas, in the counters and in the histogram', async () => {
    const io = read('areas', { count: 3 }) + read('areas', { count: 5, at: 8000 - 40 });
    const values = await valuesAfter(
      zero('areas', 8000) + region('areas', '- /500 1 histogram:60000') + io,
      'dmstats.read',
      BINS,
    );
    expect(values).toEqual({ 'dmstats.read': { areas: '8' }, [BINS]: { 'areas:0:0s': '8', 'areas:0:60s': '0' } });
  });

  test('has one request in progress while it is in flight, and none after', async () => {
    const start = `${slow('flight', 4000)} ${region('flight')} { ${read('flight', { count: 1 })} } >/dev/null 2>&1 &`;
    const until = (count: number) =>
      `until [[ $(dmsetup message flight 0 @stats_print 0 | cut -d' ' -f10) == ${count} ]]; do :; done`;
    expect(await metricAfter(`${start} ${until(1)}`, 'dmstats.in_progress')).toEqual({ flight: '1' });
    expect(await metricAfter(until(0), 'dmstats.in_progress')).toEqual({ flight: '0' });
  });

  test('returns all 2,500 values of 100 devices with 6 bins each', async () => {
    const setUp = many('hundred', 100, '--bounds 10us,30us,50us,1ms,1s') + read('hundred42', { count: 3 });
    const values = await valuesAfter(setUp, ...COUNTERS, BINS, 'dmstats.histogram.hist_bins');
    expect(Object.values(values).flatMap((each) => Object.values(each))).toHaveLength(2500);
    expect(Object.entries(values['dmstats.read']).filter(([, count]) => count !== '0')).toEqual([['hundred42', '3']]);
  });
});

describe('each sector once', () => {
  test('counts a sector once when two regions cover it', async () => {
    const setUp = zero('twice') + region('twice') + region('twice', '- /4 other_program');
    expect(await reads(setUp + read('twice', { count: 6 }))).toEqual({ twice: '6' });
  });

  test('adds disjoint regions, and leaves out a larger one that overlaps both', async () => {
    const regions = ['500+1000', '0+800', '1000+800'].map((range) => region('parts', `${range} /1`)).join('');
    const io =
      read('parts', { count: 1, at: 600 }) +
      read('parts', { count: 2, at: 880 }) +
      read('parts', { count: 4, at: 1600 });
    const values = await valuesAfter(zero('parts') + regions + io, 'dmstats.read', 'dmstats.coverage');
    expect(values).toEqual({ 'dmstats.read': { parts: '5' }, 'dmstats.coverage': { parts: String(1600 / 2048) } });
  });

  test('goes on without a jump when a better region appears', async () => {
    expect(await reads(zero('grows') + region('grows', '0+1024 /1') + read('grows', { count: 5 }))).toEqual({
      grows: '5',
    });
    const io = read('grows', { count: 2 }) + read('grows', { count: 3, at: 1500 });
    expect(await reads(region('grows') + io)).toEqual({ grows: '10' });
  });
});

describe('never back', () => {
  test('keeps what it has seen through a clear, a deleted region and a remade device', async () => {
    const create = 'dmstats create --bounds 60s kept;';
    const after = async (script: string, count: number) => {
      const values = await valuesAfter(script + read('kept', { count }), 'dmstats.read', BINS);
      return [values['dmstats.read'].kept, values[BINS]['kept:0:0s']];
    };
    expect(await after(zero('kept') + create, 10)).toEqual(['10', '10']);
    expect(await after('dmstats report kept;', 3)).toEqual(['13', '13']);
    expect(await after('dmstats delete --allregions kept;', 1)).toEqual([undefined, undefined]);
    expect(await after(create, 20)).toEqual(['33', '33']);
    expect(await reads('dmsetup remove kept')).toEqual({});
    expect(await after(zero('kept') + create, 2)).toEqual(['35', '35']);
  });

  test('follows a renamed device with its counts', async () => {
    await reads(zero('oldname') + region('oldname') + read('oldname', { count: 4 }));
    await reads('dmsetup message oldname 0 @stats_clear 0');
    expect(await reads(`dmsetup rename oldname newname; ${read('newname', { count: 1 })}`)).toEqual({ newname: '5' });
  });

  test("does not hand a device's counts to another that takes over its number", async () => {
    await reads(zero('first') + region('first') + read('first', { count: 4 }));
    const replace = `dmsetup remove first; ${zero('second')} ${region('second')} ${read('second', { count: 9 })}`;
    expect(await reads(replace)).toEqual({ second: '9' });
  });

  test('keeps instance numbers when the agent is killed and devices come back in another order', async () => {
    const create = (...names: string[]) =>
      `${names.map((name) => zero(name)).join('')} dmstats create --alldevices --bounds 1ms`;
    const before = await fetchAfter(create('n1', 'n2', 'n3'), 'dmstats.read', BINS);
    await restartAgent('dmsetup remove_all');
    const after = await fetchAfter(create('n4', 'n3', 'n1'), 'dmstats.read', BINS);
    expect(after['dmstats.read'].numbers).toMatchObject({
      n1: before['dmstats.read'].numbers.n1,
      n3: before['dmstats.read'].numbers.n3,
    });
    expect(after[BINS].numbers['n3:0:1ms']).toBe(before[BINS].numbers['n3:0:1ms']);
    expect(Object.values(before['dmstats.read'].numbers)).not.toContain(after['dmstats.read'].numbers.n4);
  });
});
