// A metric whose descriptor changes needs a new PMID and a new name: running clients cache descriptors, and
// pmlogextract refuses archives in which one name has two PMIDs or two descriptors.
import type { Descriptor } from '../../native/pmda.js';
import { messageOf } from '../../text/message.js';
import { SEMANTICS_CODES, TYPE_CODES, type Catalog, type CatalogMetric } from '../catalog/catalog.js';
import { MAX_ITEM, pmidOf } from '../catalog/identifiers.js';
import type { Agent } from '../declare/agent.js';
import { PcpError } from '../declare/errors.js';
import type { MetricDeclaration } from '../declare/metric.js';
import { log } from '../runtime/log.js';
import { isSameDescriptor, type DescriptorHistory, type Version } from './descriptor-history.js';

type Type = MetricDeclaration<unknown>['type'];

const FIELD_LABELS = { type: 'type', semantics: 'semantics', units: 'units', indom: 'instance domain' } as const;

/** A version as clients see it. */
export interface ServedVersion {
  readonly name: string;
  readonly pmid: number;
  readonly descriptor: Descriptor;
}

/** Undefined if the agent has no spare PMID for it. */
export function servedVersionOf({ domain, changing }: Agent, version: Version): ServedVersion | undefined {
  const { name, ordinal, spare, descriptor } = version;
  if (spare === undefined) return version;
  const cluster = changing?.spareClusters?.[Math.floor(spare / (MAX_ITEM + 1))];
  if (cluster === undefined) return undefined;
  return { name: `${name}__v${ordinal}`, pmid: pmidOf(domain, cluster, spare & MAX_ITEM), descriptor };
}

function typeOf({ type }: Descriptor): Type {
  return (Object.keys(TYPE_CODES) as Type[]).find((name) => TYPE_CODES[name] === type)!;
}

function changedFields(first: Descriptor, second: Descriptor): string[] {
  return (Object.keys(FIELD_LABELS) as (keyof Descriptor)[])
    .filter((key) => first[key] !== second[key])
    .map((key) => FIELD_LABELS[key]);
}

/** Whether the metric's values mean the same under `target`. Those that do not fit its type are left out later. */
function canServeAs({ descriptor, declaration }: CatalogMetric, target: Descriptor): boolean {
  if (isSameDescriptor(descriptor, target)) return true;
  const areNumbers = declaration.type !== 'string' && typeOf(target) !== 'string';
  return (
    areNumbers &&
    typeof declaration.value === 'function' &&
    isSameDescriptor({ ...descriptor, type: target.type }, target)
  );
}

function servedAs(metric: CatalogMetric, { name, pmid, descriptor }: ServedVersion, reason: string): CatalogMetric {
  const { declaration: declared } = metric;
  const isFirst = name === declared.name;
  const declaration = {
    ...declared,
    ...(!isFirst && { name, aliases: undefined, liveAliases: undefined }),
    ...(!isSameDescriptor(descriptor, metric.descriptor) && { type: typeOf(descriptor), store: undefined }),
  };
  if (canServeAs(metric, descriptor)) return { ...metric, pmid, descriptor, declaration, declaredAs: declared.name };
  const read = (): Promise<never> => Promise.reject(new PcpError('PM_ERR_APPVERSION', reason));
  return { pmid, descriptor, declaration, family: { name, cluster: 0, indom: undefined, read, metrics: [] } };
}

function redeclarationMessage(
  metric: CatalogMetric,
  first: Descriptor,
  successor: ServedVersion | undefined,
  path: string,
): string {
  const old = canServeAs(metric, first) ? `has only the values that fit the type ${typeOf(first)}` : 'has no values';
  const advice = successor ? `the new form is ${successor.name}` : 'give the new form another name and PMID';
  const changed = changedFields(metric.descriptor, first).join(' and ');
  return `its ${changed} changed, but clients and archives hold its first descriptor, so it ${old}; ${advice} (${path})`;
}

/** Serves each of the catalog's `metrics` under every descriptor that it has had. Returns the former counters. */
export function serveVersions(
  catalog: Catalog,
  metrics: readonly CatalogMetric[],
  history: DescriptorHistory,
): string[] {
  const corrected: string[] = [];
  for (const metric of metrics) {
    const { name, wasCounter } = metric.declaration;
    if (wasCounter) {
      history.correct(
        name,
        metric.pmid,
        { ...metric.descriptor, semantics: SEMANTICS_CODES.counter },
        metric.descriptor,
      );
    }
    const [first, ...later] = history.record(name, metric.pmid, metric.descriptor) as [Version, ...Version[]];
    const versions = later.flatMap((version) => servedVersionOf(catalog.agent, version) ?? []);
    const current = versions.find((version) => isSameDescriptor(version.descriptor, metric.descriptor));
    const descriptor = history.pinDescriptor(first);
    if (!isSameDescriptor(descriptor, metric.descriptor)) {
      const reason = redeclarationMessage(metric, descriptor, current, history.path);
      log.warn(`${name}: ${reason}`);
      catalog.replace(servedAs(metric, { ...first, descriptor }, reason));
      catalog.agent.changing?.onRedeclared?.(name, reason);
    } else if (wasCounter) corrected.push(name);
    for (const version of versions) {
      try {
        catalog.addMetric(servedAs(metric, version, `${name} is no longer declared in this form`));
      } catch (error) {
        log.warn(`left out ${messageOf(error)}`);
      }
    }
  }
  return corrected;
}
