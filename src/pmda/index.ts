export type { Agent, ChangingFamilies, FamiliesRequest, Occasion } from './declare/agent.js';
export { describe, type Description } from './catalog/description.js';
export { isValidUnits } from './catalog/units.js';
export { debugMetric, type DebugMetricOptions } from './declare/debug-metric.js';
export { PcpError, type ErrorName } from './declare/errors.js';
export { family, type Family, type Indom, type PluralFamily, type SingularFamily } from './declare/family.js';
export { health } from './declare/health.js';
export { helpOf } from './catalog/help.js';
export type { Labels } from './declare/labels.js';
export { lastingNumbers, type LastingNumbers } from './instances/lasting-numbers.js';
export { launch, serve } from './launch.js';
export { log } from './runtime/log.js';
export { counter, fixed, gauge, text } from './declare/metric.js';
export type {
  ColumnWriter,
  Metric,
  MetricOptions,
  NumericType,
  NumericValue,
  Semantics,
  Units,
} from './declare/metric.js';
export { namespaceOf } from './catalog/namespace.js';
export { shared, type FamilyHealth, type ReportFault, type Request } from './declare/request.js';
export { setting } from '../pcp/setting.js';
/** @internal */
export type { Formula, Recipe } from '../native/pmda.js';
