import type { JsonValue } from '../../json/index.js';
import { family, log, type Family, type Metric, type Request } from '../../pmda/index.js';
import type { ArrayEntry, ValueEntry } from './entries.js';
import { InstanceNames } from './instance-names.js';
import type { Metadata } from './metadata.js';
import { metricOf } from './metrics.js';
import type { Numbering } from './numbering.js';
import { rowsOf, type Row } from './rows.js';
import type { Source } from './source.js';

const MAX_READING_MS = 2500;
// For parsing, and for the answer.
const MARGIN_MS = 300;
const ROWS_KEPT_MS = 1000;

type Read<Value> = (request: Request) => Promise<Value>;

function oncePerRequest(source: Source, { origin }: Metadata): Read<JsonValue> {
  const readings = new WeakMap<Request, Promise<JsonValue>>();
  return (request) => {
    const limitMs = Math.min(MAX_READING_MS, Math.max(0, request.msLeft() - MARGIN_MS));
    const reading = readings.get(request) ?? source.readData(origin, limitMs);
    readings.set(request, reading);
    return reading;
  };
}

// After a fetch, a client asks for the names of the instances that it got. That need not run the command again.
function keptForNames(metrics: readonly string[], read: Read<Row[]>): Read<Row[]> {
  let kept: Row[] | undefined;
  let timer: NodeJS.Timeout | undefined;
  return async (request) => {
    if (kept && !metrics.some((metric) => request.wants(metric))) return kept;
    const rows = (kept = await read(request));
    clearTimeout(timer);
    timer = setTimeout(() => (kept = undefined), ROWS_KEPT_MS);
    return rows;
  };
}

/** A source's metrics: one family for its single values, and one for all its arrays. */
export async function familiesOf(source: Source, metadata: Metadata, numbering: Numbering): Promise<Family[]> {
  const { prefix, entries } = metadata;
  const cluster = await numbering.clusterOf(prefix, source.rights.areTrusted);
  // In the stock agent's order, where an array takes a number after its members.
  const names = entries.flatMap((entry) => [...(entry.type === 'array' ? entry.members : []), entry]);
  const numbers = await numbering.itemsOf(
    prefix,
    cluster,
    names.map((entry) => entry.name),
  );
  const items = new Map(names.map((entry, place) => [entry, numbers[place]!]));
  const declare = <Base>(entry: ValueEntry, baseOf: (row: Base) => JsonValue | undefined): [string, Metric<Base>] => [
    `json.${prefix}.${entry.name}`,
    metricOf(entry, items.get(entry)!, baseOf),
  ];

  const arrays = entries.filter((entry): entry is ArrayEntry => entry.type === 'array');
  const singles = entries.flatMap((entry) => (entry.type === 'array' ? [] : [declare<JsonValue>(entry, (all) => all)]));
  const members = arrays.flatMap((array) =>
    array.members.map((entry) => declare<Row>(entry, (row) => row.elements.get(array))),
  );
  const read = oncePerRequest(source, metadata);
  const instanceNames = new InstanceNames(() => numbering.wordsOf(cluster));
  const name = `json.${prefix}`;
  const readRows: Read<Row[]> = async (request) =>
    rowsOf(await read(request), arrays, instanceNames, (fault) => log.warn(`${name}.${fault}`));
  return [
    family<JsonValue>({ name, cluster, read, metrics: Object.fromEntries(singles) }),
    family<Row>({
      name,
      cluster,
      indom: { serial: 2 * cluster, help: `The elements of the arrays in ${name}`, name: (row) => row.name },
      read: keptForNames(
        members.map(([metric]) => metric),
        readRows,
      ),
      metrics: Object.fromEntries(members),
    }),
  ].filter(({ metrics }) => metrics.length > 0);
}
