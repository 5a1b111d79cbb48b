import type { PmcdRequest } from '../native/pmda.js';
import type { Occasion } from './agent.js';
import type { Catalog } from './catalog.js';
import { NO_INDOM } from './identifiers.js';

export type Question = Exclude<PmcdRequest, { kind: 'end' }>;

function isAnsweredBy(fixed: Catalog, request: Question): boolean {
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
      return request.name.includes('.') && fixed.branches.has(request.name.split('.', 2).join('.'));
  }
}

/** What a request needs of the changing families. A look at ROOT.control must not disturb what that reports on. */
export function occasionOf(request: Question, fixed: Catalog): Occasion {
  const needsThem = !isAnsweredBy(fixed, request);
  return { needsThem, looksUpNames: needsThem && (request.kind === 'pmid' || request.kind === 'children') };
}
