import { renameSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { parseLabels } from '../../pminfo.js';
import { hosted, PrivatePmcd } from '../../private-pmcd.js';
import { Recording, restartAgent } from '../recording.js';
import { agent, type Scenario } from '../sample/unsteady.js';

const pmcd = new PrivatePmcd([hosted(agent, join(import.meta.dirname, '../sample/unsteady-main.ts'))]);
let recording: Recording;

function setScenario(scenario: Scenario) {
  writeFileSync(join(pmcd.folder, 'var/scenario.new'), JSON.stringify(scenario));
  renameSync(join(pmcd.folder, 'var/scenario.new'), join(pmcd.folder, 'var/scenario.json'));
}
const instances = async (metric: string) => (await pmcd.client('pmprobe', '-fI', metric)).stdout.trim();
const pid = async () => (await pmcd.fetch('unsteady.pid'))['unsteady.pid'].values[''];

beforeAll(async () => {
  setScenario({ left: ['a'] });
  await pmcd.start();
  recording = new Recording(pmcd, 'first', 'unsteady', 'gained');
}, 60_000);
afterAll(() => recording.stop().then(() => pmcd.remove()));

test('lists and labels the instances of all families that share an indom', async () => {
  await recording.waitForValue('unsteady.left', 'a=1');
  setScenario({ left: ['a', 'both'], right: ['both', 'zz'] });
  expect(await instances('unsteady.left')).toBe('unsteady.left 3 "a" "both" "zz"');
  expect(parseLabels((await pmcd.client('pminfo', '-fl', 'unsteady.right')).stdout).zz).toMatchObject({ thing: 'zz' });
  await recording.waitForValue('unsteady.right', 'zz=2');
});

test.each(['throws', 'refuses', 'hangs'] as const)(
  'records a new instance by name when its listing %s',
  async (fault) => {
    setScenario({ left: [fault], fault });
    await recording.waitForValue('unsteady.left', `${fault}=${fault.length}`);
    setScenario({});
  },
);

test('lists the last instances while the event loop is blocked, and pmlogger goes on', async () => {
  setScenario({ left: ['known'] });
  await recording.waitForValue('unsteady.left', 'known=5');
  setScenario({ left: ['known'], fault: 'blocks' });
  expect(await instances('unsteady.left')).toBe('unsteady.left 1 "known"');
  setScenario({ left: ['known', 'late'], fault: 'blocks' });
  await recording.waitForValue('unsteady.left', '???=4');
  setScenario({ left: ['known', 'late'] });
  await recording.waitForValue('unsteady.left', 'late=4');
}, 60_000);

test('lists no instances where none was ever known, and gives the error to a fetch', async () => {
  expect(await instances('unsteady.never')).toBe('unsteady.never 0');
  expect((await pmcd.values('unsteady.never'))['unsteady.never']).toMatch(/^Try again/);
});

test('keeps a descriptor when its metric changes, or its PMID goes to another, and after a restart', async () => {
  setScenario({
    gained: [
      ['n', 'u64', 1],
      ['old', 'u64', 1],
    ],
  });
  await recording.waitForValue('gained.old', '1');
  setScenario({
    gained: [
      ['n', 'double', 12],
      ['other', 'counter', 5],
    ],
  });
  await recording.waitForValue('gained.n', '12');
  expect(await recording.values('gained.old')).toEqual(['1']);
  await expect.poll(() => pmcd.log('unsteady')).toMatch(/gained.n: its type changed.*another name and PMID/);

  setScenario({
    gained: [
      ['n', 'double', 12.5],
      ['old', 'u64', 2],
    ],
  });
  await recording.waitForValue('gained.old', '2');
  await restartAgent(pmcd, pid, () => {
    setScenario({ gained: [['n', 'double', 13]] });
  });
  await recording.waitForValue('gained.n', '13');
  expect(await recording.values('gained.n')).toEqual(['1', '12', '13']);
}, 60_000);
