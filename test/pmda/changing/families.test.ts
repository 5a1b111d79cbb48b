import { expect, test } from 'vitest';
import { codes } from '../../../src/pmda/declare/errors.js';
import { family, gauge, type FamiliesRequest } from '../../../src/pmda/index.js';
import { directClient, pmid } from '../direct-client.js';

const fixed = [family({ metrics: { 'a.control.calls': gauge(0, 'none', 'Calls', () => 1) } })];
const changing = (custom = 'none') => [
  family({ cluster: 1, metrics: { 'a.source.x': gauge(0, { custom }, 'X', () => 1) } }),
];
const fetchOf = (id: number) => ({ kind: 'fetch', pmids: Uint32Array.of(id), included: true, profiles: [] }) as const;

test.each([
  ['a fetch of a fixed metric', fetchOf(pmid(0)), false, false, undefined],
  ['a fetch of a changing metric', fetchOf(pmid(0, 1)), true, false, undefined],
  ['a look-up of a fixed name', { kind: 'pmid', name: 'a.control.calls' }, false, false, undefined],
  ['a look-up of a known name', { kind: 'pmid', name: 'a.source.x' }, true, true, undefined],
  ['a look-up of an unknown name', { kind: 'pmid', name: 'a.source.y' }, true, true, 'a.source.y'],
  ['a listing of the root', { kind: 'children', name: 'a', traverse: true }, true, true, 'a'],
] as const)('describes %s, also under the deprecated name', async (_, request, needed, looksUpNames, soughtName) => {
  const [list, seen] = [changing(), [] as FamiliesRequest[]];
  const families = (given: FamiliesRequest) => (seen.push(given), list);
  const { ask } = await directClient({ families: fixed, changing: { root: 'a', families } });
  await ask(fetchOf(pmid(0, 1)));
  await ask(request);
  expect(seen[1]).toEqual({ needsFamilies: needed, needsThem: needed, looksUpNames, soughtName });
});

test('gives spare PMIDs to at most nine versions of a metric', async () => {
  const units = ['none', 'byte', 'Kbyte', 'Mbyte', 'Gbyte', 'nanosec', 'microsec', 'millisec', 'sec', 'min'];
  let list = changing();
  const { ask, fetch } = await directClient({ changing: { root: 'a', families: () => list, spareClusters: [9] } });
  for (const each of units) {
    list = changing(each);
    await fetch(pmid(0, 1));
  }
  expect(await ask({ kind: 'pmid', name: 'a.source.x__v9' })).toEqual({ pmid: pmid(7, 9) });
  expect(await ask({ kind: 'pmid', name: 'a.source.x__v10' })).toBe(codes.PM_ERR_NAME);
});
