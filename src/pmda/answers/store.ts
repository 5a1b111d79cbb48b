import type { StoreRequest } from '../../native/pmda.js';
import { LATE, within } from '../../system/deadline.js';
import type { CatalogMetric } from '../catalog.js';
import { PcpError } from '../errors.js';
import type { Exchange } from '../exchange.js';

const BARE_WORD = -1;

function typedValue(metric: CatalogMetric, { type, value }: StoreRequest['values'][number]): number | bigint | string {
  if (type === metric.descriptor.type) return value;
  if (type === BARE_WORD && metric.declaration.type === 'i32') return value;
  if (type === BARE_WORD && metric.declaration.type === 'u32') return (value as number) >>> 0;
  throw new PcpError('PM_ERR_TYPE');
}

export async function answerStore(exchange: Exchange, { values }: StoreRequest): Promise<0> {
  for (const { pmid } of values) exchange.wantInstances(exchange.metric(pmid).family);
  // All is checked before anything is stored.
  const stores: (() => void | Promise<void>)[] = [];
  for (const given of values) {
    const metric = exchange.metric(given.pmid);
    const { store } = metric.declaration;
    if (!store) throw new PcpError('PM_ERR_PERMISSION');
    const value = typedValue(metric, given);
    const { rows, numbers } = await exchange.read(metric.family);
    const index = metric.family.indom ? numbers.indexOf(given.instance) : 0;
    if (index < 0) throw new PcpError('PM_ERR_INST');
    stores.push(() => store(value as never, rows[index]));
  }
  for (const store of stores) {
    if ((await within(exchange.msLeft(), Promise.resolve(store()))) === LATE) throw new PcpError('PM_ERR_AGAIN');
  }
  return 0;
}
