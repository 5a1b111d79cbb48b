import { failedLegsOf, isCountedTwice, mismatchesOf, raids, type Raid } from '../../../devmapper/targets/raid.js';
import { family, fixed, gauge, text, type Family } from '../../../pmda/index.js';
import { flag } from './quantities.js';
import { deviceIndom, rowsOf } from './reading.js';

function splitOffLegs({ status, splitLegs }: Raid): number | undefined {
  return status.target === 'mirror' ? undefined : splitLegs;
}

function syncedPercent({ status: { syncedShare } }: Raid): number | undefined {
  return syncedShare === undefined ? undefined : syncedShare * 100;
}

export const raidFamily: Family = family<Raid>({
  name: 'dmraid',
  cluster: 75,
  read: rowsOf(raids),
  indom: deviceIndom(
    75,
    'Arrays and mirrors',
    'Devices with a raid or mirror target, that of a running pvmove included.',
  ),
  metrics: {
    'dmraid.level': text(0, 'Layout of each array', ({ status }) => status.level, {
      semantics: 'discrete',
      details: 'Such as raid1 or raid5_ls, and "mirror" for the older target.',
    }),
    'dmraid.legs.total': fixed(1, 'count', 'Legs of each array', ({ status }) => status.legs.length, {
      type: 'u32',
      details: 'Failed, missing and split legs are counted. A stripe that has been removed is not.',
    }),
    'dmraid.legs.failed': gauge(2, 'count', 'Legs that have failed or are missing', failedLegsOf, {
      type: 'u32',
      details: 'Above 0, the array is degraded. The kernel notices a failure only when I/O meets it.',
    }),
    'dmraid.legs.split': gauge(8, 'count', 'Legs that are split off for now', splitOffLegs, {
      type: 'u32',
      details:
        'By lvconvert --splitmirrors --trackchanges. They have not failed, but give no redundancy until merged. A mirror has no value.',
    }),
    'dmraid.legs.health': text(3, "The kernel's letter for each leg", ({ status }) => status.legs, {
      details:
        'A is sound, a is being synced, D has failed and - is missing or split off. A mirror also has F, S and R, for a failed flush, sync and read.',
    }),
    'dmraid.log_failed': gauge(
      4,
      'none',
      'Whether the journal or mirror log has failed',
      ({ status }) => Number(status.hasFailedLog),
      {
        type: 'u32',
        details: '1 or 0. An array without such a device gives 0.',
      },
    ),
    'dmraid.sync.percent': gauge(5, 'none', 'Progress of the sync, in percent', syncedPercent, {
      type: 'double',
      details:
        'From 0 to 100, as Cpy%Sync in lvs. During a scrub or a reshape it is the progress of that, and for a pvmove that of all its segments. A frozen array may have no value.',
    }),
    'dmraid.sync.action': text(6, 'What each array is doing', ({ status }) => status.action, {
      details: 'idle, frozen, resync, recover, check, repair or reshape.',
    }),
    'dmraid.rebuilding': gauge(9, 'none', 'Whether a leg is being rebuilt', (raid) => flag(raid.isRebuilding), {
      type: 'u32',
      details:
        '1 while a replaced, returning or added leg is filled from the others, and so gives no redundancy yet. 0 during a first sync, a scrub, a reshape and a pvmove.',
    }),
    'dmraid.mismatches': gauge(7, 'count', 'Sectors that the last scrub found to differ', mismatchesOf, {
      details: 'The kernel counts whole units of its scrub, not single sectors. A mirror has no value.',
    }),
    'dmraid.counted_twice': gauge(
      10,
      'none',
      'Whether disk.dm counts its requests twice',
      (raid) => Number(isCountedTwice(raid)),
      {
        type: 'u32',
        details:
          "With 1 in an array's queue/iostats, as newer kernels have by default, both device-mapper and md count each request. Regions count it once.",
      },
    ),
  },
});
