import { devicePathOf } from '../../../devmapper/block-devices.js';
import type { Device } from '../../../devmapper/devices.js';
import type { Tables } from '../../../devmapper/targets/read/tables.js';
import { deviceNameFor, groupIdOf, volumeIdFor, volumeIdOf } from '../../../lvm/kernel-names.js';
import type { LvmReading } from '../../../lvm/reader.js';
import type { LogicalVolume, PhysicalVolume, Report, VolumeGroup } from '../../../lvm/report/model.js';
import { shared, type Labels, type Request } from '../../../pmda/index.js';
import { currentConfiguration } from '../configuration/current.js';
import { isIncluded, type Configuration } from '../configuration/rules.js';
import { tablesFor } from '../targets/reading.js';
import { cachedReportFor } from './reading.js';

/** The targets that have space of their own, and report how full it is. */
const STORE_TARGETS = ['thin-pool', 'snapshot', 'vdo'];

export interface GroupRow {
  readonly name: string;
  readonly group: VolumeGroup;
}

export interface PhysicalRow {
  readonly name: string;
  readonly physical: PhysicalVolume;
  readonly owner: GroupRow | undefined;
}

export interface VolumeRow {
  readonly name: string;
  readonly group: VolumeGroup;
  readonly volume: LogicalVolume;
  readonly id: string;
  /** The device-mapper name without a layer suffix such as -tpool. */
  readonly deviceName: string;
  /** Its instance name in other families, which for a pool is the layer that has the pool target. */
  readonly storeName: string;
  /** Its layers in the kernel. */
  readonly devices: readonly Device[];
  readonly isActive: boolean;
}

export interface Rows {
  readonly reading: LvmReading | undefined;
  readonly groups: readonly GroupRow[];
  readonly physicals: readonly PhysicalRow[];
  readonly volumes: readonly VolumeRow[];
}

const NO_ROWS: Rows = { reading: undefined, groups: [], physicals: [], volumes: [] };

/** Groups that share a name become NAME:UUID, except that the only active one keeps the plain name. */
function groupRows({ groups }: Report, devices: readonly Device[]): GroupRow[] {
  const activeIds = new Set(devices.map(groupIdOf));
  const isActive = ({ uuid }: VolumeGroup): boolean => activeIds.has(`LVM-${uuid.replaceAll('-', '')}`);
  return groups.map((group) => {
    const others = groups.filter((other) => other !== group && other.name === group.name);
    const keepsName = others.length === 0 || (isActive(group) && !others.some(isActive));
    return { name: keepsName ? group.name : `${group.name}:${group.uuid}`, group };
  });
}

// Named by the kernel's path, because the path that LVM picks depends on its filters.
function physicalRow(physical: PhysicalVolume, owner: GroupRow | undefined): PhysicalRow {
  const { number, path, uuid } = physical;
  return { name: (number && devicePathOf(number)) ?? path ?? uuid, physical, owner };
}

function volumeRows(groups: readonly GroupRow[], { devices, byNumber }: Tables): VolumeRow[] {
  const layers = new Map<string | undefined, Device[]>();
  for (const device of devices) {
    const id = volumeIdOf(device);
    if (id !== undefined) layers.set(id, [...(layers.get(id) ?? []), device]);
  }
  const isStore = ({ number }: Device): boolean =>
    byNumber.get(number)?.targets.some(({ type }) => STORE_TARGETS.includes(type)) ?? false;
  return groups.flatMap(({ name, group }) =>
    group.volumes.flatMap((volume) => {
      if (volume.isHidden) return [];
      const id = volumeIdFor(group, volume);
      const own = layers.get(id) ?? [];
      const deviceName = deviceNameFor(group, volume);
      const store = own.find(isStore);
      // The layer "real" of an external origin is there for its snapshots, even while the origin is inactive.
      const isActive = store !== undefined || own.some(({ uuid }) => !/-(real|cow)$/.test(uuid));
      const storeName = store?.name ?? deviceName;
      return { name: `${name}/${volume.name}`, group, volume, id, deviceName, storeName, devices: own, isActive };
    }),
  );
}

export function joinWithKernel(reading: LvmReading, tables: Tables, configuration: Configuration): Rows {
  const groups = groupRows(reading, tables.devices);
  const physicals = [
    ...groups.flatMap((owner) => owner.group.physicalVolumes.map((physical) => physicalRow(physical, owner))),
    ...reading.orphans.map((physical) => physicalRow(physical, undefined)),
  ];
  const volumes = volumeRows(groups, tables).filter(({ deviceName }) => isIncluded(configuration, deviceName));
  return {
    reading,
    groups: Object.freeze(groups),
    physicals: Object.freeze(physicals),
    volumes: Object.freeze(volumes),
  };
}

let last: { tables: Tables; configuration: Configuration; rows: Rows } | undefined;

/** The same rows for as long as the report, the kernel's tables and the configuration are the same. */
export const rowsFor: (request: Request) => Promise<Rows> = shared(async (request) => {
  const [{ value: reading }, tables] = await Promise.all([cachedReportFor(request), tablesFor(request)]);
  if (!reading) return NO_ROWS;
  const configuration = await currentConfiguration();
  if (last?.rows.reading !== reading || last.tables !== tables || last.configuration !== configuration) {
    last = { tables, configuration, rows: joinWithKernel(reading, tables, configuration) };
  }
  return last.rows;
});

export function volumeLabels({ group, volume, storeName }: VolumeRow): Labels {
  return { vg_name: group.name, lv_name: volume.name, device_name: storeName };
}
