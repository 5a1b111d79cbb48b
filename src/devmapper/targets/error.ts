import type { Table, Tables, Target } from './read/tables.js';

/** A bound on recursion, well above the depth of any real stack. */
const MAX_DEPTH = 32;

type ByNumber = Pick<Tables, 'byNumber'>;

const least = (first: bigint, second: bigint): bigint => (first < second ? first : second);
const most = (first: bigint, second: bigint): bigint => (first > second ? first : second);

/** Counts the error sectors among the target's sectors from `first` up to `end`. */
function inTarget(
  { type, parameters, sectors }: Target,
  first: bigint,
  end: bigint,
  tables: ByNumber,
  depth: number,
): bigint {
  if (type === 'error') return end - first;
  const places = Array.from(parameters.matchAll(/(\d+:\d+) (\d{1,19})/g));
  if (!(type === 'linear' || type === 'striped') || places.length === 0) return 0n;
  // Within part of a striped target, each stripe is taken to have an equal share.
  const stripes = BigInt(places.length);
  return places.reduce((sum, [, number, offset]) => {
    const [from, to] = [first, least(end, sectors)].map((sector) => BigInt(offset!) + sector / stripes);
    return sum + inTable(tables.byNumber.get(number!), from!, to!, tables, depth + 1);
  }, 0n);
}

function inTable(table: Table | undefined, first: bigint, end: bigint, tables: ByNumber, depth: number): bigint {
  let [start, sum] = [0n, 0n];
  for (const target of table && depth < MAX_DEPTH ? table.targets : []) {
    const [from, to] = [most(first, start), least(end, start + target.sectors)];
    if (from < to) sum += inTarget(target, from - start, to - start, tables, depth);
    start += target.sectors;
  }
  return sum;
}

export function sectorsIn({ targets }: Table): bigint {
  return targets.reduce((sum, { sectors }) => sum + sectors, 0n);
}

/**
 * The sectors that map to the error target, also through linear and striped ones: LVM fills the place of a missing disk
 * with a hidden device of its own.
 */
export function errorSectorsOf(table: Table, tables: ByNumber): bigint {
  return inTable(table, 0n, sectorsIn(table), tables, 0);
}
