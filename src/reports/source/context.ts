import { pmapi, type Context } from '../../native/pmapi.js';

export function openContext(kind: 'archive' | 'host', name: string): Context {
  // No report uses PCP's derived metrics, which take time to load and slow each fetch.
  process.env.PCP_DERIVED_CONFIG ??= '';
  return new pmapi.Context(kind, name);
}
