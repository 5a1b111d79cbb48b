import { printable } from '../names.js';
import type { Region } from './regions.js';

/** Regions that dmstats reports as one, such as the extents of a mapped file. */
export interface Group {
  /** The id of the region whose aux data describes the group. */
  readonly id: number;
  /** Empty where the group has none. */
  readonly alias: string;
  readonly regions: readonly Region[];
}

const TAG = 'DMS_GROUP=';
const MEMBERS = /:(\d[\d,-]*)("?)(?=#|$)/g;

/**
 * The tag is ALIAS:MEMBERS#USER_DATA, with the alias in quotes from libdevmapper 1.02.197. Nothing is escaped, so the
 * alias and the user's data can both look like members. The true ones begin with the region that holds the tag.
 */
function parseTag({ id, auxData }: Region): { alias: string; list: string } | undefined {
  if (!auxData.startsWith(TAG)) return undefined;
  const text = auxData.slice(TAG.length);
  const readings = Array.from(text.matchAll(MEMBERS), ({ 1: list, 2: closingQuote, index }) => {
    const head = text.slice(0, index) + closingQuote!;
    const isQuoted = head.length > 1 && head.startsWith('"') && head.endsWith('"');
    return { alias: isQuoted ? head.slice(1, -1) : head, list: list!, isQuoted };
  });
  const own = readings.filter(({ list }) => parseInt(list) === id);
  return own.find(({ isQuoted }) => isQuoted) ?? own[0] ?? readings[0];
}

function membersOf(list: string, regions: readonly Region[]): Region[] {
  const ranges = list.split(',').map((range) => range.split('-').map((id) => (id === '' ? NaN : Number(id))));
  return regions.filter(({ id }) => ranges.some(([first, last = first]) => id >= first! && id <= last!));
}

/** A member that has been deleted is left out. */
export function groupsOf(regions: readonly Region[]): Group[] {
  return regions.flatMap((region) => {
    const tag = parseTag(region);
    if (!tag) return [];
    const members = membersOf(tag.list, regions);
    return members.length > 0 ? [{ id: region.id, alias: printable(tag.alias), regions: members }] : [];
  });
}
