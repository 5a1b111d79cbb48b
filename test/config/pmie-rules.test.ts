import { cpSync, mkdirSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, expect, test } from 'vitest';
import { instantArchive } from '../../scripts/archives/instants.js';
import { writeArchive, type ArchiveSample } from '../../scripts/archives/write.js';
import { setting } from '../../src/pmda/index.js';
import { scratchFolder } from '../cli.js';
import { runProgram } from '../private-pmcd.js';

type Value = number | string;

const RULES = join(import.meta.dirname, '../../config/pmieconf');
const folder = scratchFolder();

/** For each rule: its metric, a value that must not fire it, and one that must. Counters are by the minute. */
const CASES: Record<string, [metric: string, sound: Value, faulty: Value]> = {
  cache_health: ['dmcache.health', 0, 2],
  corrupt_verity: ['dmverity.corrupt', 0, 1],
  dead_agent: ['pmcd.agent.status', 0, 8],
  degraded_raid: ['dmraid.legs.failed', 0, 1],
  error_sectors: ['dmdevice.error_sectors', 0, 8],
  failed_log: ['dmraid.log_failed', 0, 1],
  failed_path: ['dmmultipath.paths.failed', 0, 1],
  failed_writecache: ['dmwritecache.failed', 0, 1],
  failing_agent: ['dmstats.agent.errors', 0, 1],
  hung_device: ['dmdevice.silent_seconds', 4, 10],
  integrity_mismatches: ['dmintegrity.mismatches', 0, 1],
  invalid_snapshot: ['dmsnapshot.valid', 1, 0],
  missing_path: ['dmmultipath.paths.expected', 1, 2],
  missing_pv: ['dmlvm.pv.missing', 0, 1],
  no_paths: ['dmmultipath.paths.active', 1, 0],
  partial_group: ['dmlvm.vg.missing_pvs', 0, 1],
  pool_backing: ['dmthin.backing.room_percent', 100, 99],
  pool_data: ['dmthin.pool.data.percent', 89, 90],
  pool_health: ['dmthin.pool.health', 0, 1],
  pool_metadata: ['dmthin.pool.metadata.percent', 79, 80],
  raid_mismatches: ['dmraid.mismatches', 0, 128],
  raid_rebuild: ['dmraid.rebuilding', 0, 1],
  silent_lvm: ['dmlvm.report.silent_seconds', 3, 60],
  slow_tail: ['dmstats.histogram.hist_count', 20, 40],
  snapshot_space: ['dmsnapshot.percent', 79, 80],
  suspended_device: ['dmdevice.suspended_seconds', 30, 31],
  vdo_mode: ['vdo.dev.mode', 'normal', 'read-only'],
  vdo_space: ['vdo.dev.used_percentage', 79, 80],
};
const INSTANCES: Record<string, string[]> = {
  dead_agent: ['dmx', 'dm'],
  silent_lvm: [''],
  slow_tail: ['sound:0:100ms', 'sick:0:100ms'],
};
const AUTOEXTENDS = ['dmthin.pool.autoextends', 'dmsnapshot.autoextends', 'vdo.dev.autoextends'];
const SPACE_RULES = ['pool_data', 'pool_metadata', 'snapshot_space', 'vdo_space'];

function recordOf(minute: number, isFaulty: boolean): ArchiveSample['values'] {
  const record: Record<string, Record<string, Value>> = {
    ...Object.fromEntries(AUTOEXTENDS.map((metric) => [metric, { sound: 0, sick: 0 }])),
    'dmthin.pool.metadata.total_bytes': { sound: 2 ** 30, sick: 2 ** 30 },
    'dmsnapshot.writable': { sound: 1, sick: 1 },
    'dmstats.agent.timeouts': { sound: Math.min(minute, 1), sick: 0 },
  };
  for (const [rule, [metric, sound, faulty]] of Object.entries(CASES)) {
    const names = INSTANCES[rule] ?? ['sound', 'sick'];
    const valueOf = (name: string) => (isFaulty && name === names.at(-1) ? faulty : sound);
    const isCounter = metric.startsWith('dmstats.');
    record[metric] = Object.fromEntries(
      names.map((name) => [name, isCounter ? Number(valueOf(name)) * minute : valueOf(name)]),
    );
  }
  record['dmdevice.error_sectors']['vg-pvmove0'] = 2048;
  return record;
}

const pmieconf = (file: string, ...args: string[]) =>
  runProgram('pmieconf', ['-r', join(folder, 'rules'), '-f', join(folder, file), ...args]);

beforeAll(async () => {
  mkdirSync(join(folder, 'rules'));
  cpSync(join(setting('PCP_VAR_DIR'), 'config/pmieconf/global'), join(folder, 'rules/global'), {
    recursive: true,
    dereference: true,
  });
  cpSync(RULES, join(folder, 'rules/dmstats'), { recursive: true });
  expect(await pmieconf('default', '-F')).toMatchObject({ status: 0, stderr: '' });
});

let archives = 0;

/** The message of each rule that fired, and the rules that were false at the end. */
async function outcome(records: ArchiveSample['values'][], file = 'default') {
  const archive = writeArchive(join(folder, `archive${archives++}`), instantArchive(60, records));
  const rules = readFileSync(join(folder, file), 'utf8').replace(
    /^(dmstats\.(\w+) = [^]*?)-> syslog \d+ \w+/gm,
    '$1-> print "$2: "',
  );
  const { stdout } = await runProgram('pmie', ['-v', '-a', archive], process.env, rules);
  const last = Object.fromEntries(
    [...stdout.matchAll(/^dmstats\.(\w+) .*: (\w+)$/gm)].map(([, rule, value]) => [rule, value]),
  );
  return {
    fired: Object.fromEntries(
      [...stdout.matchAll(/^print .*? \d{4}: (\w+): (.*)$/gm)].map(([, rule, text]) => [rule, text]),
    ),
    quiet: Object.keys(last)
      .filter((rule) => last[rule] === 'false')
      .sort(),
  };
}

const minutes = (record: (minute: number) => ArchiveSample['values']) =>
  Array.from({ length: 7 }, (_, minute) => record(minute));

test('keeps every rule quiet just short of its fault', async () => {
  expect(await outcome(minutes((minute) => recordOf(minute, false)))).toEqual({
    fired: {},
    quiet: readdirSync(RULES).sort(),
  });
});

test('fires every rule, which names the device at fault and no other', async () => {
  const { fired } = await outcome(minutes((minute) => recordOf(minute, true)));
  const { dead_agent, silent_lvm, ...ofDevices } = fired;
  expect(Object.keys(fired).sort()).toEqual(readdirSync(RULES).sort());
  expect([dead_agent, silent_lvm]).toEqual([
    expect.stringMatching(/ dm@sample$/),
    expect.stringMatching(/ 60s@sample$/),
  ]);
  for (const text of Object.values(ofDevices)) expect(text).toMatch(/^[^[]+\[sick[^[]*\]@sample$/);
});

test('passes over a store that LVM will extend, until it is full or can grow no further', async () => {
  const percents = { extended: 95, left: 95, full: 100, largest: 95 };
  const { fired } = await outcome(
    minutes(() => ({
      ...Object.fromEntries(SPACE_RULES.map((rule) => [CASES[rule][0], percents])),
      ...Object.fromEntries(AUTOEXTENDS.map((metric) => [metric, { extended: 1, left: 0, full: 1, largest: 1 }])),
      'dmsnapshot.writable': { extended: 1, left: 1, full: 1, largest: 1 },
      'dmthin.pool.metadata.total_bytes': { extended: 2 ** 30, left: 2 ** 30, full: 2 ** 30, largest: 15.81 * 2 ** 30 },
    })),
  );
  const stores = SPACE_RULES.map((rule) => fired[rule]?.match(/\d+%full\[\w+\]/g));
  const both = ['95%full[left]', '100%full[full]'];
  expect(stores).toEqual([both, [...both, '95%full[largest]'], both, both]);
});

test('takes an agent that pmcd does not know for dead', async () => {
  const { fired } = await outcome(minutes(() => ({ 'pmcd.agent.status': { linux: 0 } })));
  expect(Object.keys(fired)).toEqual(['dead_agent']);
});

test("holds to the user's threshold, also for a store that LVM will extend", async () => {
  cpSync(join(folder, 'default'), join(folder, 'changed'));
  for (const rule of SPACE_RULES) {
    expect(await pmieconf('changed', 'modify', `dmstats.${rule}`, 'threshold', '50')).toMatchObject({ stderr: '' });
  }
  const { fired } = await outcome(
    minutes(() => ({
      ...Object.fromEntries(SPACE_RULES.map((rule) => [CASES[rule][0], { under: 49, over: 55 }])),
      ...Object.fromEntries([...AUTOEXTENDS, 'dmsnapshot.writable'].map((metric) => [metric, { under: 1, over: 1 }])),
      'dmthin.pool.metadata.total_bytes': { under: 2 ** 30, over: 2 ** 30 },
    })),
    'changed',
  );
  expect(SPACE_RULES.map((rule) => fired[rule]?.match(/\d+%full\[\w+\]/g))).toEqual(Array(4).fill(['55%full[over]']));
});

test('fires for a pool that stays overdue, a small one that LVM refuses snapshots, and a snapshot that can be written', async () => {
  const { fired } = await outcome(
    minutes((minute) => ({
      'dmthin.pool.data.percent': { stays: 97, bursts: 97, small: 1, large: 1 },
      'dmthin.pool.autoextends': { stays: 0, bursts: Number(minute !== 6), small: 0, large: 0 },
      'dmthin.pool.metadata.percent': { stays: 1, bursts: 1, small: 75, large: 79 },
      'dmthin.pool.metadata.total_bytes': { stays: 2 ** 24, bursts: 2 ** 24, small: 2 ** 24, large: 2 ** 25 },
      'dmsnapshot.percent': { open: 90, sealed: 90 },
      'dmsnapshot.autoextends': { open: 0, sealed: 0 },
      'dmsnapshot.writable': { open: 1, sealed: 0 },
    })),
  );
  const stores = ['pool_data', 'pool_metadata', 'snapshot_space'].map((rule) => fired[rule]?.match(/(?<=\[)\w+/g));
  expect(stores).toEqual([['stays'], ['small'], ['open']]);
});
