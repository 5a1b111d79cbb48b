import type { PmcdRequest } from '../../native/pmda.js';
import type { Catalog } from '../catalog/catalog.js';
import { NO_INDOM } from '../catalog/identifiers.js';
import type { FamiliesRequest } from '../declare/agent.js';

export type ClientRequest = Exclude<PmcdRequest, { kind: 'end' }>;

function isAnsweredBy(fixed: Catalog, request: ClientRequest): boolean {
  const hasMetric = (pmid: number): boolean => fixed.byPmid.has(pmid);
  const hasIndom = (indom: number): boolean => indom === NO_INDOM || fixed.byIndom.has(indom);
  switch (request.kind) {
    case 'fetch':
      return request.pmids.every(hasMetric);
    case 'store':
      return request.values.every(({ pmid }) => hasMetric(pmid));
    case 'describe':
    case 'names':
      return hasMetric(request.pmid);
    case 'instances':
      return hasIndom(request.indom);
    case 'text':
      return request.subject === 'metric' ? hasMetric(request.id) : hasIndom(request.id);
    case 'labels':
      return request.level === 'item' ? hasMetric(request.id) : request.level !== 'instances' || hasIndom(request.id);
    case 'pmid':
    case 'children':
      return fixed.byName.has(request.name) || (request.name.includes('.') && fixed.branches.has(request.name));
  }
}

/** Tells requests for fixed metrics apart, so that reading ROOT.control does not trigger the scrapes that it counts. */
export function familiesRequestOf(request: ClientRequest, fixed: Catalog, current: Catalog): FamiliesRequest {
  const needsFamilies = !isAnsweredBy(fixed, request);
  const looksUpNames = needsFamilies && (request.kind === 'pmid' || request.kind === 'children');
  const basics = { needsFamilies, needsThem: needsFamilies, looksUpNames };
  return looksUpNames && !current.byName.has(request.name) ? { ...basics, soughtName: request.name } : basics;
}
