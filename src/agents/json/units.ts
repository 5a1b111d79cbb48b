import { family, gauge, namespaceOf } from '../../pmda/index.js';

/** Whether the library would accept a metric in these units. */
export function areUnits(custom: string): boolean {
  const probe = family({ metrics: { 'probe.units': gauge(0, { custom }, '', () => 0) } });
  try {
    namespaceOf({ name: 'probe', domain: 1, families: [probe] });
    return true;
  } catch {
    return false;
  }
}
