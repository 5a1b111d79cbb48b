import type { Answer, NameList, NamesRequest } from '../../native/pmda.js';
import { namesOf, type Catalog } from '../catalog.js';
import { PcpError } from '../errors.js';
import type { Exchange } from '../exchange.js';

function metricsBelow(catalog: Catalog, name: string): string[] {
  const children = catalog.branches.get(name);
  return children ? [...children].flatMap((child) => metricsBelow(catalog, `${name}.${child}`)) : [name];
}

function childrenOf(catalog: Catalog, name: string, traverse: boolean): NameList {
  if (!catalog.branches.has(name) && !catalog.byName.has(name)) {
    if (name !== catalog.agent.changing?.root) throw new PcpError('PM_ERR_NAME');
    return { names: [], leaves: [] };
  }
  const names = traverse ? metricsBelow(catalog, name) : [...(catalog.branches.get(name) ?? [])];
  return { names, leaves: names.map((child) => traverse || catalog.byName.has(`${name}.${child}`)) };
}

export function answerNames(exchange: Exchange, request: NamesRequest): Answer {
  if (request.kind === 'names') return { names: namesOf(exchange.metric(request.pmid)) };
  if (request.kind === 'children') return childrenOf(exchange.catalog, request.name, request.traverse);
  const metric = exchange.catalog.byName.get(request.name);
  if (!metric) throw new PcpError('PM_ERR_NAME');
  return { pmid: metric.pmid };
}
