import type { LogicalVolume, PhysicalVolume, Report, Segment, VolumeGroup } from './model.js';

/** The columns of each part of "lvm fullreport". None needs the kernel. */
export const COLUMNS = {
  vg: 'vg_uuid,vg_name,vg_size,vg_free,vg_extent_size,pv_count,vg_missing_pv_count,lv_count,vg_profile,vg_allocation_policy',
  pv: 'pv_uuid,vg_uuid,pv_name,pv_major,pv_minor,pv_size,pv_free,pv_missing,pv_allocatable,dev_size,pe_start,pv_mda_count,pv_mda_size',
  lv: 'lv_uuid,vg_uuid,lv_name,lv_size,lv_role,pool_lv,data_lv,lv_health_status,lv_profile,lv_allocation_policy',
  seg: 'lv_uuid,vg_uuid,segtype,stripes,data_stripes,transaction_id,cache_mode',
  pvseg: 'pvseg_start',
} as const;

type Row = Readonly<Record<string, string | undefined>>;

const NAME = /^[\w+.-]{1,128}$/;
const UUID = /^[\w!#-]{32,38}$/;

// Older versions escape nothing, so a row that is not JSON is taken apart at its separators.
function rowIn(line: string): Row | undefined {
  const text = line.slice(line.indexOf('{"'), line.lastIndexOf('"}') + 2);
  if (!text.startsWith('{"')) return undefined;
  try {
    return JSON.parse(text) as Row;
  } catch {
    const fields = text.slice(2, -2).split('", "');
    return Object.fromEntries(fields.map((field) => field.split('":"', 2) as [string, string]));
  }
}

function matching(pattern: RegExp, text: unknown): string | undefined {
  return typeof text === 'string' && pattern.test(text) ? text : undefined;
}

function whole(text: string | undefined): bigint | undefined {
  return matching(/^\d{1,19}$/, text) === undefined ? undefined : BigInt(text!);
}

/** A second copy of the metadata lies at the end of the device. */
function unclaimedBytesIn(row: Row): bigint | undefined {
  const [device, start, size] = [row.dev_size, row.pe_start, row.pv_size].map(whole);
  if (!device || start === undefined || size === undefined) return undefined;
  return device - start - size - (row.pv_mda_count === '2' ? 2n * (whole(row.pv_mda_size) ?? 0n) : 0n);
}

function physicalVolumeIn(row: Row): PhysicalVolume {
  const path = matching(/^\//, row.pv_name);
  return {
    uuid: row.pv_uuid!,
    path,
    number: path && matching(/^\d+:\d+$/, `${row.pv_major}:${row.pv_minor}`),
    sizeBytes: whole(row.pv_size),
    freeBytes: whole(row.pv_free),
    unclaimedBytes: unclaimedBytesIn(row),
    isMissing: row.pv_missing === '1',
    isAllocatable: row.pv_allocatable === '1',
  };
}

function segmentIn(row: Row): Segment {
  const legs = Number(whole(row.stripes) || 1);
  // LVM counts the copies of a mirror among its data stripes.
  const copies = /^(raid1|mirror)$/.test(row.segtype!) ? legs : row.segtype!.startsWith('raid10') ? 2 : 1;
  return {
    type: row.segtype!,
    legs,
    dataLegs: Math.min(Number(whole(row.data_stripes) || 1), Math.ceil(legs / copies)),
    transactionId: whole(row.transaction_id),
    cacheMode: matching(NAME, row.cache_mode),
  };
}

function volumeIn(row: Row, lastSegment: Segment | undefined): LogicalVolume {
  const roles = String(row.lv_role).split(',');
  return {
    uuid: row.lv_uuid!,
    name: row.lv_name!,
    sizeBytes: whole(row.lv_size),
    kind: roles.includes('thicksnapshot') ? 'snapshot' : lastSegment?.type,
    pool: matching(NAME, row.pool_lv),
    dataVolume: matching(NAME, row.data_lv),
    profile: matching(NAME, row.lv_profile),
    allocation: matching(NAME, row.lv_allocation_policy),
    // A pool has the role "private" too, so only the brackets around a name tell.
    isHidden: row.hidden !== undefined,
    isPartial: row.lv_health_status === 'partial',
    lastSegment,
  };
}

function unbracketed(row: Row): Row {
  const bare = (name: unknown): string => String(name ?? '').replace(/^\[(.*)\]$/, '$1');
  const [lv_name, pool_lv, data_lv] = [row.lv_name, row.pool_lv, row.data_lv].map(bare);
  return { ...row, lv_name, pool_lv, data_lv, hidden: lv_name === row.lv_name ? undefined : '1' };
}

function groupIn(row: Row, physicalVolumes: PhysicalVolume[], volumes: LogicalVolume[]): VolumeGroup {
  const visible = volumes.filter(({ isHidden }) => !isHidden);
  return {
    uuid: row.vg_uuid!,
    name: row.vg_name!,
    sizeBytes: whole(row.vg_size),
    freeBytes: whole(row.vg_free),
    extentBytes: whole(row.vg_extent_size),
    pvCount: whole(row.pv_count),
    missingPvCount: whole(row.vg_missing_pv_count),
    profile: matching(NAME, row.vg_profile),
    allocation: matching(NAME, row.vg_allocation_policy),
    physicalVolumes,
    volumes,
    hasAllVolumes: visible.length >= Number(whole(row.lv_count)) && visible.every(({ kind }) => kind !== undefined),
  };
}

/**
 * Parses LVM's JSON line by line, so that a warning or a malformed row loses no other row. Undefined if the text is not
 * a report.
 */
export function parseReport(text: string): { report: Report; badRows: number } | undefined {
  if (!/"report": *\[/.test(text)) return undefined;
  const groups: Row[] = [];
  const members = new Map<string, { pvs: Row[]; lvs: Row[] }>();
  const membersOf = (uuid = ''): { pvs: Row[]; lvs: Row[] } =>
    members.get(uuid) ?? members.set(uuid, { pvs: [], lvs: [] }).get(uuid)!;
  // A cloned group has the same volume uuids as its original.
  const segments = new Map<string, Segment>();
  let badRows = 0;
  for (const line of text.split('\n')) {
    if (!/^\s*\{"(vg|pv|lv)_uuid"/.test(line)) continue;
    const row = rowIn(line) ?? {};
    const volume = row.lv_name === undefined ? undefined : unbracketed(row);
    if (matching(NAME, row.segtype)) segments.set(`${row.vg_uuid}/${row.lv_uuid}`, segmentIn(row));
    else if (matching(UUID, row.pv_uuid)) membersOf(row.vg_uuid).pvs.push(row);
    else if (matching(UUID, row.lv_uuid) && matching(NAME, volume?.lv_name)) membersOf(row.vg_uuid).lvs.push(volume!);
    else if (matching(UUID, row.vg_uuid) && matching(NAME, row.vg_name)) groups.push(row);
    else badRows++;
  }
  const report = {
    groups: groups.map((row) => {
      const { pvs, lvs } = membersOf(row.vg_uuid);
      const volumes = lvs.map((lv) => volumeIn(lv, segments.get(`${lv.vg_uuid}/${lv.lv_uuid}`)));
      return groupIn(row, pvs.map(physicalVolumeIn), volumes);
    }),
    orphans: membersOf('').pvs.map(physicalVolumeIn),
  };
  return { report, badRows };
}
