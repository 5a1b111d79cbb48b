import { layersOf } from '../../../src/reports/stack/layers/layers.js';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { sentenceOf } from '../../../src/reports/stack/output/sentence.js';
import { changed, san, viewAfter, type Devices, type Load } from './host.js';

async function addedIn(devices: Devices, name = 'top') {
  const { ms, caveats } = (await viewAfter(devices)).layers.get(name)!.added;
  return [ms === undefined ? ms : Number(ms.toFixed(3)), ...caveats];
}
const sentenceAfter = async (...seconds: Devices[]) => sentenceOf(await viewAfter(...seconds));
const over = (kind: string, top: Load, sda: Load): Devices => ({
  top: { kind, below: 'sda', reads: top },
  sda: { kind: 'disk', reads: sda },
});
const POOL_VALUES = { 'dmthin.pool.health': 0 };
const thin = (top: Load, data: Load, metadata: Load = [0, 0]): Devices => ({
  top: { kind: 'thin', below: 'pool', writes: top },
  pool: { kind: 'thin-pool', below: 'sda sdb', writes: data, values: POOL_VALUES },
  sda: { kind: 'disk', writes: metadata },
  sdb: { kind: 'disk', writes: data },
});
const mirror = (top: Partial<Devices[string]>, sda: typeof top, sdb: typeof top): Devices => ({
  top: { kind: 'raid', below: 'sda sdb', values: { 'dmraid.legs.failed': 0 }, ...top },
  sda: { kind: 'disk', ...sda },
  sdb: { kind: 'disk', ...sdb },
});

describe('the time that a layer adds', () => {
  test('is what was put into each layer, whatever the others add', async () => {
    const ms = fc.integer({ min: 0, max: 5000 }).map((hundredths) => hundredths / 100);
    await fc.assert(
      fc.asyncProperty(fc.record({ volume: ms, crypt: ms, map: ms, sda: ms, sdb: ms }), async (delays) => {
        const { layers } = await viewAfter(san(delays));
        const names = { 'my--vg-db': delays.volume, secret: delays.crypt, mpatha: delays.map, sda: delays.sda };
        for (const [name, expected] of Object.entries(names)) {
          expect(layers.get(name)!.added).toEqual({ ms: expect.closeTo(expected, 6), caveats: [] });
        }
      }),
    );
  });

  test('is never negative nor more than the wait, and the sentence has no NaN, for any load', async () => {
    const load = fc.tuple(fc.nat(300), fc.nat(50), fc.constantFrom(0, 4, 64));
    const kind = fc.constantFrom('linear', 'crypt', 'thin', 'thin-pool', 'raid', 'cache', 'snapshot', 'unheard-of');
    const device = (below: string[]) =>
      fc.record({ kind, reads: load, writes: load, below: fc.subarray(below).map((names) => names.join(' ')) });
    const hosts = fc.record({
      a: device(['b', 'c', 'd']),
      b: device(['c', 'd', 'loop0']),
      c: device(['d']),
      d: device([]),
    });
    await fc.assert(
      fc.asyncProperty(hosts, async (devices) => {
        const view = await viewAfter(devices);
        for (const { added, total } of view.layers.values()) {
          if (added.ms === undefined) continue;
          expect(added.ms).toBeGreaterThanOrEqual(0);
          expect(added.ms).toBeLessThanOrEqual(total!.ms / total!.requests + 1e-9);
        }
        expect(sentenceOf(view)).not.toMatch(/NaN|undefined|Infinity/);
      }),
      { numRuns: 300 },
    );
  });

  test.each<[string, Devices, unknown[]]>([
    ['split requests', over('crypt', [100, 9, 64], [400, 5, 16]), [4, 'split']],
    ['merged requests', over('crypt', [400, 9, 4], [100, 5, 16]), [4, 'merged']],
    ['a cache that serves 9 of 10', over('cache', [1000, 1.5], [100, 10]), [0.5, 'cached']],
    [
      'a cache that writes back slowly',
      over('writecache', [100, 0.1], [100, 20]),
      [undefined, 'cached', 'slower-below'],
    ],
    ['a disk that a program also reads', over('crypt', [100, 9], [300, 5]), [4, 'shared']],
    ['a linear target on a disk with quicker requests', over('linear', [100, 20], [9000, 1]), [undefined, 'shared']],
    [
      'a loop device, which has no counters',
      { top: { kind: 'delay', below: 'loop0', reads: [9, 20] } },
      [20, 'includes-below'],
    ],
    ['a pool that zeroes each new block', thin([50, 41], [100, 20, 34]), [1, 'own-io']],
    ["a pool's slow metadata", thin([50, 42], [50, 1], [100, 20]), [1, 'own-io']],
    ['reads of blocks that were never written', thin([100, 0.1], [0, 0]), [0.1, 'cached']],
    ['writes to a mirror', mirror({ writes: [100, 21] }, { writes: [100, 1] }, { writes: [100, 20] }), [1, 'copies']],
    ['reads from a mirror', mirror({ reads: [100, 6] }, { reads: [80, 1] }, { reads: [20, 21] }), [1]],
  ])('with %s', async (_, devices, expected) => expect(await addedIn(devices)).toEqual(expected));

  test("compares reads with reads, so another volume's slow writes change nothing", async () => {
    const other = { kind: 'linear', below: 'sda', writes: [500, 30] as Load };
    expect(await addedIn(changed(over('crypt', [100, 3], [100, 1]), { other, sda: { writes: [500, 30] } }))).toEqual([
      2,
    ]);
  });

  test.each([
    ['raid1', 200, 100, [1, 'copies', 'counted-twice']],
    ['raid1', 100, 100, [1, 'copies']],
    ['raid0', 200, 200, [10.5, 'copies']],
  ])('halves a %s that counts %i writes only where its legs prove that twice', async (level, counted, iops, added) => {
    const values = { 'dmraid.legs.failed': 0, 'dmraid.level': level };
    const devices = mirror({ writes: [counted, 21], values }, { writes: [100, 1] }, { writes: [100, 20] });
    expect((await viewAfter(devices)).layers.get('top')!.total!.requests).toBe(iops);
    expect(await addedIn(devices)).toEqual(added);
  });

  test('is an estimate while another volume reads the same disk', async () => {
    const other = { kind: 'linear', below: 'sda', reads: [2, 1] as Load };
    expect(await addedIn(changed(over('crypt', [100, 3], [102, 1]), { other }))).toEqual([2, 'shared']);
  });

  test("leaves a pool's metadata out of the pool's own subtraction", async () => {
    expect(await addedIn(thin([50, 42], [50, 1], [100, 20]), 'pool')).toEqual([0]);
  });

  test('goes through a partition to its disk, and follows a time counter that wraps', async () => {
    const devices = changed(over('crypt', [100, 8], [0, 0]), {
      top: { below: 'nvme0n1p2' },
      nvme0n1p2: { kind: 'part', reads: [100, 1] },
      nvme0n1: { kind: 'disk', reads: [100, 1] },
    });
    const { layers } = await viewAfter(changed(devices, { top: { reads: [100, (2 ** 32 - 500) / 200] } }), devices);
    expect([...layers].map(([name, { added }]) => `${name} ${added.ms}`)).toEqual([
      'top 7',
      'nvme0n1p2 0',
      'nvme0n1 1',
    ]);
  });

  test('tells a disk from a mapped device of the same name', async () => {
    const { layers } = await viewAfter({ sdb: { kind: 'crypt', below: 'sdb', reads: [10, 5] } });
    expect([...layers.keys()]).toEqual(['sdb', '/dev/sdb']);
  });
});

test('takes a time counter that drops far from its limit for a reset, although the requests have grown', async () => {
  const after = changed(over('crypt', [500, 1], [500, 1]), { top: { restartsAt: 0 } });
  const { layers } = await viewAfter(over('crypt', [100, 50], [100, 1]), after);
  expect(layers.get('top')!.state).toBe('reset');
});

test.each([
  ['bins that saw every request', 'linear', 100, true, true],
  ['bins that saw half of the requests', 'linear', 50, true, false],
  ['regions that were left out', 'linear', 100, false, false],
  ['a target that queues requests before they are timed', 'crypt', 100, true, false],
])('says whether the p99 is complete, with %s', async (_, kind, binned, hasAllBins, expected) => {
  const { from, to, topology, layers } = await viewAfter(over(kind, [100, 2], [100, 1]));
  const histograms = [{ boundsNs: [0], boundsKey: '0', counts: [binned] }];
  const activities = new Map(
    [...layers].map(([name, { activity }]) => [name, { ...activity, histograms, hasAllBins }]),
  );
  const top = layersOf({ from, to, topology, activities, findings: [] }, topology, ['top']).get('top')!;
  expect(top.isP99Complete).toBe(expected);
});

describe('the sentence', () => {
  const stuck = { reads: [0, 0] as Load, inFlight: 3 };
  const allStuck = changed(san(), { 'my--vg-db': stuck, secret: { reads: [0, 0] }, mpatha: stuck, sdb: stuck });
  const idle = over('linear', [0, 0], [0, 0]);

  test.each(
    [
      [[san({ crypt: 20 })], 'secret (crypt) adds the most: 20.0 ms to each request.'],
      [[san({ sdb: 30, crypt: 2 })], 'sdb (disk) adds the most: 30.0 ms to each request.'],
      [[san()], 'No layer stands out: none adds 1 ms to a request.'],
      [[san({ sda: 8, sdb: 9 })], 'No layer stands out: sdb and sda add 8.00 to 9.00 ms each.'],
      [[idle], 'No layer stands out: no request was completed.'],
      [[over('crypt', [1, 4], [1, 0])], 'No layer stands out: the waits were too few or too short to tell.'],
      [[thin([50, 42], [50, 1], [100, 20])], 'sda (disk) adds the most: 20.0 ms to each request.'],
      [[thin([5000, 5], [5000, 5], [3, 40])], 'sdb (disk) adds the most: 5.00 ms to each request.'],
      [
        [over('linear', [100, 20], [9000, 1])],
        'Cannot tell which layer adds the most: top waits 20.0 ms, 19.0 ms more than the mean of sda (shared below).',
      ],
      [[over('linear', [100, 41], [900, 20])], 'sda (disk) adds the most: 20.0 ms to each request.'],
      [[allStuck], 'sdb (disk) was hung for 1 s, so requests waited there.'],
      [
        [changed(san({ crypt: 9 }), { sdb: { reads: [0, 0], inFlight: 1 } })],
        'sdb (disk) was hung for 1 s, so requests waited there; of those that were completed, secret (crypt) adds the most: 9.00 ms to each request.',
      ],
      [[san(), allStuck, allStuck, allStuck], 'sdb (disk) was hung for 2 s, so requests waited there.'],
      [
        [idle, changed(idle, { top: stuck })],
        'Cannot tell which layer adds the most: top has requests in flight and completed none.',
      ],
      [
        [changed(over('linear', [0, 0], [0, 0]), { top: { inFlight: 1, discards: 9 } })],
        'No layer stands out: no request was completed.',
      ],
      [
        [changed(idle, { top: { ...stuck, below: 'secret' }, secret: { kind: 'crypt', below: 'sda' } })],
        'top (linear) was hung for 1 s, so requests waited there or in secret below it.',
      ],
      [
        [san(), changed(san(), { secret: { restartsAt: 0 } })],
        'Cannot tell which layer adds the most: secret had its counters reset.',
      ],
      [
        [changed(thin([0, 0], [0, 0]), { pool: { values: { 'dmthin.pool.health': 1 } } })],
        'pool (thin-pool) is full, so requests wait there.',
      ],
      [
        [changed(san(), { mpatha: { values: { 'dmmultipath.paths.active': 1, 'dmmultipath.paths.failed': 1 } } })],
        'No layer stands out: none adds 1 ms to a request; "pcp dmstats check" has 1 finding.',
      ],
    ].map(([seconds, expected]) => [expected as string, seconds as Devices[]] as const),
  )('%s', async (expected, seconds) => expect(await sentenceAfter(...seconds)).toBe(expected));
});
