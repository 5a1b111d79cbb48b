import { log } from '../runtime/log.js';
import { PcpError } from './errors.js';
import { fixed, gauge, type Metric } from './metric.js';

/** An agent that replaces another uses these to keep that agent's descriptor and behaviour. */
export interface DebugMetricOptions {
  readonly type?: 'u32' | 'i64';
  readonly semantics?: 'instant' | 'discrete';
  /** Whether any value but 0 turns debug logging on. By default only 0 and 1 can be stored. */
  readonly acceptsAnyValue?: boolean;
}

/** The metric through which pmstore turns `log.debug` on and off. */
export function debugMetric(item: number, options: DebugMetricOptions = {}): Metric<unknown> {
  const { type = 'u32', semantics = 'instant', acceptsAnyValue = false } = options;
  const declare = semantics === 'discrete' ? fixed : gauge;
  return declare(item, 'none', 'Whether debug logging is on', () => Number(log.debugging), {
    type,
    details: "Store 1 with pmstore to have each reading written to the agent's log, and 0 to stop that.",
    store: (stored) => {
      const value = Number(stored);
      if (!acceptsAnyValue && value !== 0 && value !== 1) throw new PcpError('PM_ERR_BADSTORE', 'debug is 0 or 1');
      log.debugging = value !== 0;
    },
  });
}
