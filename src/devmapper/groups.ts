import { printable } from './names.js';
import type { Region } from './regions.js';

/** Regions that dmstats reports as one, such as the extents of a mapped file. */
export interface Group {
  /** That of the region whose aux data describes the group. */
  readonly id: number;
  /** Empty where the group has none. */
  readonly alias: string;
  readonly regions: readonly Region[];
}

const GROUP = /^DMS_GROUP="?([^#]*):([\d,-]+)"?(?:#|$)/s;

function membersOf(list: string, regions: readonly Region[]): Region[] {
  const ranges = list.split(',').map((range) => range.split('-').map((id) => (id === '' ? NaN : Number(id))));
  return regions.filter(({ id }) => ranges.some(([first, last = first]) => id >= first! && id <= last!));
}

/** A member that has been deleted is left out. */
export function groupsOf(regions: readonly Region[]): Group[] {
  return regions.flatMap(({ id, auxData }) => {
    const [, alias, list] = GROUP.exec(auxData) ?? [];
    const members = list === undefined ? [] : membersOf(list, regions);
    return members.length > 0 ? [{ id, alias: printable(alias!), regions: members }] : [];
  });
}
