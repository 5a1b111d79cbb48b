import { family, gauge, text, type Family } from '../../../../pmda/index.js';
import { flag } from '../../targets/quantities.js';
import { rowsFor, type GroupRow, type PhysicalRow } from '../rows.js';

function partialVolumesOf({ group }: GroupRow): string | undefined {
  const names = group.volumes.flatMap(({ name, isPartial }) => (isPartial ? name : []));
  return group.hasAllVolumes ? names.join(' ') : undefined;
}

function unclaimedBytesOf({ physical: { unclaimedBytes }, owner }: PhysicalRow): bigint | undefined {
  const extentBytes = owner?.group.extentBytes;
  if (!extentBytes || unclaimedBytes === undefined) return undefined;
  return unclaimedBytes > 0n ? unclaimedBytes - (unclaimedBytes % extentBytes) : 0n;
}

export const groupFamily: Family = family<GroupRow>({
  name: 'dmlvm.vg',
  cluster: 80,
  read: async (request) => (await rowsFor(request)).groups,
  indom: {
    serial: 80,
    help: 'Volume groups',
    details: 'Of several with one name, all but the active one are NAME:UUID.',
    name: ({ name }) => name,
    labels: ({ group }) => ({ vg_name: group.name, vg_uuid: group.uuid }),
  },
  metrics: {
    'dmlvm.vg.size_bytes': gauge(0, 'byte', 'Size of each volume group', ({ group }) => group.sizeBytes, {
      details: 'As VSize in vgs. Missing physical volumes count.',
    }),
    'dmlvm.vg.free_bytes': gauge(1, 'byte', 'Free space in each volume group', ({ group }) => group.freeBytes, {
      details: 'As VFree in vgs: the extents that no volume has. Those on missing physical volumes count.',
    }),
    'dmlvm.vg.missing_pvs': gauge(2, 'count', 'Missing physical volumes', ({ group }) => group.missingPvCount, {
      details: 'While there is one, LVM refuses most changes to the group. dmlvm.pv.missing tells which.',
    }),
    'dmlvm.vg.pvs': gauge(3, 'count', 'Physical volumes in each group', ({ group }) => group.pvCount, {
      details: 'Missing ones too.',
    }),
    'dmlvm.vg.partial_volumes': text(4, 'Volumes that lie on a missing physical volume', partialVolumesOf, {
      details: 'Their names within the group, hidden ones too, joined by spaces.',
    }),
  },
});

export const physicalFamily: Family = family<PhysicalRow>({
  name: 'dmlvm.pv',
  cluster: 81,
  read: async (request) => (await rowsFor(request)).physicals,
  indom: {
    serial: 81,
    help: 'Physical volumes',
    details: "Named by the device's path, or by LVM's uuid where there is no device.",
    name: ({ name }) => name,
    labels: ({ physical, owner, name }) => ({
      vg_name: owner?.group.name,
      pv_uuid: physical.uuid,
      device_number: physical.number,
      device_name: /^\/dev\/mapper\/(.+)/.exec(name)?.[1],
    }),
  },
  metrics: {
    'dmlvm.pv.size_bytes': gauge(0, 'byte', 'Size of each physical volume', ({ physical }) => physical.sizeBytes, {
      details: 'As PSize in pvs.',
    }),
    'dmlvm.pv.free_bytes': gauge(1, 'byte', 'Free space on each physical volume', (row) => row.physical.freeBytes, {
      details: 'As PFree in pvs.',
    }),
    'dmlvm.pv.vg': text(2, 'Group of each physical volume', ({ owner }) => owner?.name, {
      details: 'Its instance in dmlvm.vg. One that is in no group has no value.',
    }),
    'dmlvm.pv.missing': gauge(
      3,
      'none',
      'Whether each physical volume is missing',
      (row) => flag(row.physical.isMissing),
      {
        type: 'u32',
        details: 'One that has come back may stay missing until "vgextend --restoremissing".',
      },
    ),
    'dmlvm.pv.allocatable': gauge(
      4,
      'none',
      'Whether LVM may use its free space',
      (row) => flag(row.physical.isAllocatable),
      {
        type: 'u32',
        details: 'As the letter a in the attributes of pvs.',
      },
    ),
    'dmlvm.pv.unclaimed_bytes': gauge(5, 'byte', 'Space on its device that it has not taken', unclaimedBytesOf, {
      details:
        'In whole extents. Above 0 after the disk has grown, until pvresize. One that is in no group has no value.',
    }),
  },
});
