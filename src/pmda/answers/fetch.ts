import type { Column, FetchRequest, IndomProfile } from '../../native/pmda.js';
import type { CatalogMetric } from '../catalog.js';
import { columnOf } from '../columns.js';
import { codeOf, codes, messageOf } from '../errors.js';
import type { Exchange } from '../exchange.js';
import type { Family } from '../family.js';
import { applyProfile, type Instances } from '../instances.js';
import { log } from '../log.js';

const NO_EXCEPTIONS = new Int32Array(0);

function columnOrError(exchange: Exchange, metric: CatalogMetric, { rows, numbers }: Instances): Column | number {
  try {
    return columnOf(metric, rows, numbers);
  } catch (error) {
    exchange.readings.healthOf(metric.family).errors++;
    log.warn(`${metric.declaration.name}: ${messageOf(error)}`);
    return codeOf(error);
  }
}

export async function answerFetch(exchange: Exchange, request: FetchRequest): Promise<(Column | number)[]> {
  const metrics = Array.from(request.pmids, (pmid) => exchange.catalog.byPmid.get(pmid));
  const given = new Map(request.profiles.map((profile) => [profile.indom, profile]));
  const profiles = new Map<Family, IndomProfile>();
  for (const metric of metrics) {
    if (!metric) continue;
    exchange.wantMetric(metric.declaration.name);
    if (profiles.has(metric.family)) continue;
    const { indom } = metric.descriptor;
    const profile = given.get(indom) ?? { indom, included: request.included, exceptions: NO_EXCEPTIONS };
    profiles.set(metric.family, profile);
    const names = profile.included ? undefined : exchange.namesOf(metric.family, profile.exceptions);
    exchange.wantInstances(metric.family, names);
  }

  // A family's columns are made as soon as it is read, while its rows are fresh and slower families are still out.
  const columns: (Column | number)[] = metrics.map(() => codes.PM_ERR_PMID);
  const places = new Map<Family, number[]>(Array.from(profiles.keys(), (family) => [family, []]));
  metrics.forEach((metric, place) => metric && places.get(metric.family)!.push(place));
  const fill = async ([family, profile]: [Family, IndomProfile]): Promise<void> => {
    try {
      const all = await exchange.read(family);
      const wanted = family.indom ? applyProfile(all, profile) : all;
      for (const place of places.get(family)!) columns[place] = columnOrError(exchange, metrics[place]!, wanted);
    } catch (error) {
      for (const place of places.get(family)!) columns[place] = codeOf(error);
    }
  };
  await Promise.all(Array.from(profiles, fill));
  return columns;
}
