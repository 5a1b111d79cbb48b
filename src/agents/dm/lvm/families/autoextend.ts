import { Dmeventd, type IsMonitored } from '../../../../lvm/autoextend/dmeventd.js';
import { dataRoomOf, isEnough, metadataRoomOf } from '../../../../lvm/autoextend/room.js';
import { profileOf, storeKindOf, type Policy } from '../../../../lvm/autoextend/policy.js';
import { family, gauge, shared, text, type Family, type Request } from '../../../../pmda/index.js';
import { LATE, within } from '../../../../system/deadline.js';
import { SingleFlight } from '../../../../system/single-flight.js';
import { flag } from '../../targets/quantities.js';
import { rowsFor, volumeLabels, type VolumeRow } from '../rows.js';

const DMEVENTD_MS = 500;
const U32 = { type: 'u32' } as const;

interface Store {
  readonly row: VolumeRow;
  readonly policy: Policy | undefined;
  readonly isMonitored: boolean | undefined;
  readonly roomBytes: bigint | undefined;
  readonly hasRoom: boolean | undefined;
}

const dmeventd = new Dmeventd();
const dmeventdFlight = new SingleFlight<IsMonitored>();

export const storesFor: (request: Request) => Promise<Store[]> = shared(async (request) => {
  const { reading, volumes } = await rowsFor(request);
  const rows = volumes.filter(({ volume }) => storeKindOf(volume));
  if (rows.length === 0) return [];
  const monitors = await within(
    DMEVENTD_MS,
    dmeventdFlight.run(() => dmeventd.read()),
  );
  return rows.map((row) => {
    const { group, volume, id, isActive } = row;
    const policy = reading?.policies.get(profileOf(group, volume))?.[storeKindOf(volume)!];
    const isMonitored = isActive && (monitors === LATE ? undefined : monitors(id));
    const roomBytes = dataRoomOf(group, volume, reading!.resizesCachedPools);
    return { row, policy, isMonitored, roomBytes, hasRoom: policy && isEnough(roomBytes, volume, policy) };
  });
});

export function willExtend({ row, policy, isMonitored, hasRoom }: Store): boolean | undefined {
  const isOn = policy && policy.threshold < 100 && policy.percent > 0;
  const conditions = [isOn, isMonitored, hasRoom, row.group.missingPvCount === 0n];
  return conditions.includes(false) ? false : conditions.includes(undefined) ? undefined : true;
}

export const autoextendFamily: Family = family<Store>({
  name: 'dmlvm.autoextend',
  cluster: 83,
  read: storesFor,
  indom: {
    serial: 83,
    help: 'Volumes that LVM can extend by itself',
    details: 'Thin pools, classic snapshots and VDO pools, named GROUP/VOLUME.',
    name: ({ row }) => row.name,
    labels: ({ row }) => volumeLabels(row),
  },
  metrics: {
    'dmlvm.autoextend.threshold': gauge(
      0,
      'none',
      'Percent in use above which it is extended',
      ({ policy }) => policy?.threshold,
      {
        details: 'From its profile or lvm.conf. 100 is never, and LVM takes any below 50 as 50.',
      },
    ),
    'dmlvm.autoextend.percent': gauge(
      1,
      'none',
      'Percent of its size by which it is extended',
      ({ policy }) => policy?.percent,
      {
        details: 'LVM adds more where that is needed to get below the threshold.',
      },
    ),
    'dmlvm.autoextend.monitored': gauge(2, 'none', 'Whether dmeventd monitors it', (store) => flag(store.isMonitored), {
      ...U32,
      details: 'What the running dmeventd does, whatever lvm.conf says. "lvchange --monitor y" turns it on.',
    }),
    'dmlvm.autoextend.has_room': gauge(
      3,
      'none',
      'Whether its group has room for one extension',
      (store) => flag(store.hasRoom),
      {
        ...U32,
        details: 'Every stripe and copy counts. Other volumes may be counting on the same room.',
      },
    ),
    'dmlvm.autoextend.will_extend': gauge(
      4,
      'none',
      'Whether it will be extended by itself',
      (store) => flag(willExtend(store)),
      {
        ...U32,
        details:
          'Its threshold is below 100, its percent above 0, it is monitored, and its group has the room and no missing physical volume.',
      },
    ),
    'dmlvm.autoextend.device_name': text(5, 'Its name in the metrics of its target', ({ row }) => row.storeName, {
      details: 'Its instance in dmthin.pool, dmsnapshot or vdo.dev while it is active.',
    }),
    'dmlvm.autoextend.room_bytes': gauge(6, 'byte', 'By how much its group can extend it', (store) => store.roomBytes, {
      details:
        'With each stripe and copy on one physical volume of its own. No value under the allocation policies contiguous and cling, or for cached data before LVM 2.03.12.',
    }),
    'dmlvm.autoextend.metadata_room_bytes': gauge(
      7,
      'byte',
      "By how much its group can extend a pool's metadata",
      ({ row }) => metadataRoomOf(row.group, row.volume),
      {
        details: 'As dmlvm.autoextend.room_bytes. Only thin pools have a value.',
      },
    ),
  },
});
