import { raids, type Raid } from '../../../devmapper/targets/raid.js';
import { family, fixed, gauge, text, type Family } from '../../../pmda/index.js';
import { deviceIndom, rowsOf } from './reading.js';

function legsLike(letters: RegExp): (raid: Raid) => number {
  return ({ legs }) => legs.match(letters)?.length ?? 0;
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
    'dmraid.level': text(0, 'Layout of each array', (raid) => raid.level, {
      semantics: 'discrete',
      details: 'Such as raid1 or raid5_ls, and "mirror" for the older target.',
    }),
    'dmraid.legs.total': fixed(1, 'count', 'Legs of each array', (raid) => raid.legs.length, {
      type: 'u32',
      details: 'Failed and missing legs are counted.',
    }),
    'dmraid.legs.failed': gauge(2, 'count', 'Legs that have failed or are missing', legsLike(/[^Aa]/g), {
      type: 'u32',
      details: 'Above 0, the array is degraded. The kernel notices a failure only when I/O meets it.',
    }),
    'dmraid.legs.health': text(3, "The kernel's letter for each leg", (raid) => raid.legs, {
      details:
        'A is sound, a is being synced, D has failed and - is missing. A mirror also has F, S and R, for a failed flush, sync and read.',
    }),
    'dmraid.log_failed': gauge(
      4,
      'none',
      'Whether the journal or mirror log has failed',
      (raid) => Number(raid.hasFailedLog),
      {
        type: 'u32',
        details: '1 or 0. An array without such a device gives 0.',
      },
    ),
    'dmraid.sync.percent': gauge(5, 'none', 'Progress of the sync, in percent', (raid) => raid.syncedShare * 100, {
      type: 'double',
      details: 'From 0 to 100, as Cpy%Sync in lvs. During a scrub or a reshape it is the progress of that.',
    }),
    'dmraid.sync.action': text(6, 'What each array is doing', (raid) => raid.action, {
      details: 'idle, frozen, resync, recover, check, repair or reshape.',
    }),
    'dmraid.mismatches': gauge(
      7,
      'count',
      'Sectors that the last scrub found to differ',
      (raid) => raid.mismatchedSectors,
      {
        details: 'The kernel counts whole units of its scrub, not single sectors. A mirror has no value.',
      },
    ),
  },
});
