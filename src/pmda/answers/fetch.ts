import type { Column, FetchRequest, IndomProfile } from '../../native/pmda.js';
import { messageOf } from '../../text/message.js';
import type { CatalogMetric } from '../catalog.js';
import { columnOf } from '../columns.js';
import { codeOf, codes } from '../errors.js';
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

/** The part of a fetch that one family answers. */
interface Share {
  readonly family: Family;
  readonly profile: IndomProfile;
  readonly places: number[];
}

export async function answerFetch(exchange: Exchange, request: FetchRequest): Promise<(Column | number)[]> {
  const metrics = Array.from(request.pmids, (pmid) => exchange.catalog.byPmid.get(pmid));
  const given = new Map(request.profiles.map((profile) => [profile.indom, profile]));
  const shares = new Map<Family, Share>();
  metrics.forEach((metric, place) => {
    if (!metric) return;
    const { family } = metric;
    exchange.wantMetric(metric.declaration.name);
    if (shares.has(family)) return void shares.get(family)!.places.push(place);
    const { indom } = metric.descriptor;
    const profile = given.get(indom) ?? { indom, included: request.included, exceptions: NO_EXCEPTIONS };
    shares.set(family, { family, profile, places: [place] });
    exchange.wantInstances(family, profile.included ? undefined : exchange.namesOf(family, profile.exceptions));
  });

  // A family's columns are made as soon as it is read, while its rows are fresh and slower families are still out.
  const columns: (Column | number)[] = metrics.map(() => codes.PM_ERR_PMID);
  const fill = ({ family, profile, places }: Share): Promise<void> =>
    exchange.read(family).then(
      (all) => {
        const wanted = family.indom ? applyProfile(all, profile) : all;
        for (const place of places) columns[place] = columnOrError(exchange, metrics[place]!, wanted);
      },
      (error) => places.forEach((place) => (columns[place] = codeOf(error))),
    );
  await Promise.all(Array.from(shares.values(), fill));
  return columns;
}
