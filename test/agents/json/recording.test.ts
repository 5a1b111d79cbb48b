import { rmSync } from 'node:fs';
import { afterAll, afterEach, beforeAll, expect, test } from 'vitest';
import { Recording, restartAgent } from '../../pmda/recording.js';
import { entry, list, single, JsonPmcd } from './fixture.js';

const pmcd = new JsonPmcd();
const recordings: Recording[] = [];
const RETIRED = 'Metric not supported by this version of monitored application';

function record(name: string, ...metrics: string[]) {
  recordings.push(new Recording(pmcd, name, ...metrics));
  return recordings.at(-1)!;
}
const restart = (meanwhile?: () => void) => restartAgent(pmcd, () => pmcd.agentPid(), meanwhile);

beforeAll(() => pmcd.start());
afterEach(() => Promise.all(recordings.map((recording) => recording.stop())));
afterAll(() => pmcd.remove());

test('records true values while each part of a descriptor changes, in archives that merge', async () => {
  const first = [
    entry('type'),
    entry('text'),
    entry('kind'),
    entry('units'),
    entry('shape.n', 'integer', { pointer: '/kind' }),
  ];
  const second = [
    entry('type', 'double'),
    entry('text', 'string'),
    entry('kind', 'integer', { semantics: 'counter' }),
    entry('units', 'integer', { units: 'Kbyte' }),
    list('shape', entry('n')),
  ];
  const data = (type: number) => ({ type, text: 'two', kind: 2, units: 2, shape: [{ id: 'a', n: 2 }] });
  pmcd.source('open/app', { metrics: first }, { type: 1, text: 1, kind: 1, units: 1 });
  const before = record('before', 'json.app');
  await before.waitForValue('json.app.type', '1');

  pmcd.source('open/app', { metrics: second });
  await pmcd.eventually('json.app.kind').toBe(RETIRED);
  pmcd.write('open/app/data.json', data(12));
  await before.waitForValue('json.app.type', '12');
  await before.waitForValue('json.app.shape.n__v2', 'a=2');
  await pmcd.logs(/json.app.units: its units changed.*the new form is json.app.units__v2/);

  await restart(() => pmcd.source('open/app', { metrics: [entry('type', 'string'), ...second.slice(1)] }));
  pmcd.write('open/app/data.json', { ...data(0), type: 'many' });
  await before.waitForValue('json.app.type__v3', '"many"');
  pmcd.source('open/app', { metrics: second }, data(12.5));
  await before.waitForValue('json.app.type__v2', '12.5');
  await before.stop();
  expect(await before.values('json.app.type')).toEqual(['1', '12']);
  for (const name of ['text', 'kind', 'units', 'shape.n'])
    expect(await before.values(`json.app.${name}`)).toEqual(['1']);
  expect(await before.values('json.app.text__v2')).toEqual(['"two"']);

  const after = record('after', 'json.app');
  await after.waitForValue('json.app.units__v2', '2');
  await after.stop();
  expect(await before.mergeErrors(after)).not.toMatch(/\S/);
}, 90_000);

test('records a source that comes up later, and goes on while it is gone at a restart', async () => {
  const recording = record('late', 'json.nsources', 'json.late');
  await expect.poll(() => recording.values('json.nsources'), { timeout: 20_000 }).not.toEqual([]);
  pmcd.source('open/late', single(), { n: 1 });
  await recording.waitForValue('json.late.n', '1');

  await restart(() => {
    rmSync(pmcd.at('open/late'), { recursive: true });
  });
  await expect.poll(() => recording.log(), { timeout: 20_000 }).toContain('Validating metrics');
  expect(await pmcd.read('json.late.n')).toBe('unknown');
  pmcd.source('open/late', { metrics: [entry('n'), entry('gained')] }, { n: 2, gained: 3 });
  await recording.waitForValue('json.late.n', '2');
  await recording.waitForValue('json.late.gained', '3');
}, 90_000);

test('finds a new metric by name at the first attempt', async () => {
  for (const name of ['a', 'b', 'c']) {
    pmcd.source('open/growing', { metrics: [entry(name)] }, { [name]: 1 });
    expect(await pmcd.read(`json.growing.${name}`)).toEqual({ '': '1' });
  }
});
