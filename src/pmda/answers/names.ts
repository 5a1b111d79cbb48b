import type { Answer, NameList, NamesRequest } from '../../native/pmda.js';
import { namesOf, type Catalog } from '../catalog/catalog.js';
import { PcpError } from '../declare/errors.js';
import type { RequestContext } from '../read/request-context.js';

function metricsBelow(catalog: Catalog, name: string): string[] {
  const children = catalog.branches.get(name);
  return children ? [...children].flatMap((child) => metricsBelow(catalog, `${name}.${child}`)) : [name];
}

/** pmlogger records each name that it finds below a branch, so live aliases show only where there is nothing else. */
function listing(catalog: Catalog, name: string): string[] {
  const all = metricsBelow(catalog, name);
  const listed = all.filter((each) => !catalog.byName.get(each)?.declaration.liveAliases?.includes(each));
  return listed.length > 0 ? listed : all;
}

function childrenOf(catalog: Catalog, name: string, traverse: boolean): NameList {
  if (!catalog.branches.has(name) && !catalog.byName.has(name)) {
    if (name !== catalog.agent.changing?.root) throw new PcpError('PM_ERR_NAME');
    return { names: [], leaves: [] };
  }
  const names = traverse ? listing(catalog, name) : [...(catalog.branches.get(name) ?? [])];
  return { names, leaves: names.map((child) => traverse || catalog.byName.has(`${name}.${child}`)) };
}

export function answerNames(context: RequestContext, request: NamesRequest): Answer {
  if (request.kind === 'names') return { names: namesOf(context.metric(request.pmid)) };
  if (request.kind === 'children') return childrenOf(context.catalog, request.name, request.traverse);
  const metric = context.catalog.byName.get(request.name);
  if (!metric) throw new PcpError('PM_ERR_NAME');
  return { pmid: metric.pmid };
}
