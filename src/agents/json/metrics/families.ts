import type { JsonValue } from '../../../json/index.js';
import { family, log, type Family, type Metric, type Request } from '../../../pmda/index.js';
import type { ArrayEntry, ValueEntry } from '../config/entries.js';
import type { Metadata } from '../config/metadata.js';
import type { Source } from '../discovery/source.js';
import { InstanceNames } from '../numbering/instance-names.js';
import type { Numbering } from '../numbering/numbering.js';
import { metricOf } from './metric.js';
import { rowsOf, type Row } from './rows.js';

const MAX_READ_MS = 2500;
// Time left in the request for parsing the data and sending the reply.
const MARGIN_MS = 300;
const ROW_CACHE_MS = 1000;

type Read<Value> = (request: Request) => Promise<Value>;

function oncePerRequest(source: Source, { origin }: Metadata): Read<JsonValue> {
  const reads = new WeakMap<Request, Promise<JsonValue>>();
  return (request) => {
    const timeoutMs = Math.min(MAX_READ_MS, Math.max(0, request.msLeft() - MARGIN_MS));
    const data = reads.get(request) ?? source.readData(origin, timeoutMs);
    reads.set(request, data);
    return data;
  };
}

// A client asks for instance names right after a fetch, and that should not run the source's command again.
function cachedForInstanceRequests(metrics: readonly string[], read: Read<Row[]>): Read<Row[]> {
  let cached: Row[] | undefined;
  let timer: NodeJS.Timeout | undefined;
  return async (request) => {
    if (cached && !metrics.some((metric) => request.wants(metric))) return cached;
    const rows = (cached = await read(request));
    clearTimeout(timer);
    timer = setTimeout(() => (cached = undefined), ROW_CACHE_MS);
    return rows;
  };
}

/** A source's metrics: one family for its single values, and one for all its arrays. */
export async function familiesOf(source: Source, metadata: Metadata, numbering: Numbering): Promise<Family[]> {
  const { prefix, entries } = metadata;
  const cluster = await numbering.clusterOf(prefix, source.access.isTrusted);
  // An array uses up an item number after its members, as in the stock agent, so that PMIDs match.
  const names = entries.flatMap((entry) => [...(entry.type === 'array' ? entry.members : []), entry]);
  const numbers = await numbering.itemsOf(
    prefix,
    cluster,
    names.map((entry) => entry.name),
  );
  const items = new Map(names.map((entry, position) => [entry, numbers[position]!]));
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
  const instanceNames = new InstanceNames(() => numbering.firstWordsOf(cluster));
  const name = `json.${prefix}`;
  const readRows: Read<Row[]> = async (request) =>
    rowsOf(await read(request), arrays, instanceNames, (warning) => log.warn(`${name}.${warning}`));
  return [
    family<JsonValue>({ name, cluster, read, metrics: Object.fromEntries(singles) }),
    family<Row>({
      name,
      cluster,
      indom: {
        serial: 2 * cluster,
        help: `The elements of the arrays in ${name}`,
        name: (row) => row.name,
        earlierNumbers: () => numbering.stockInstancesOf(prefix, cluster),
      },
      read: cachedForInstanceRequests(
        members.map(([metric]) => metric),
        readRows,
      ),
      metrics: Object.fromEntries(members),
    }),
  ].filter(({ metrics }) => metrics.length > 0);
}
