import type { StoreRequest } from '../../native/pmda.js';
import { LATE, within } from '../../system/deadline.js';
import type { CatalogMetric } from '../catalog/catalog.js';
import { PcpError } from '../declare/errors.js';
import type { RequestContext } from '../read/request-context.js';

const UNTYPED_IN_SITU = -1;

function typedValue(metric: CatalogMetric, { type, value }: StoreRequest['values'][number]): number | bigint | string {
  if (type === metric.descriptor.type) return value;
  if (type === UNTYPED_IN_SITU && metric.declaration.type === 'i32') return value;
  if (type === UNTYPED_IN_SITU && metric.declaration.type === 'u32') return (value as number) >>> 0;
  throw new PcpError('PM_ERR_TYPE');
}

export async function answerStore(context: RequestContext, { values }: StoreRequest): Promise<0> {
  for (const { pmid } of values) context.wantInstances(context.metric(pmid).family);
  // Every value is checked first, so that one invalid value changes nothing.
  const stores: (() => void | Promise<void>)[] = [];
  for (const given of values) {
    const metric = context.metric(given.pmid);
    const { store } = metric.declaration;
    if (!store) throw new PcpError('PM_ERR_PERMISSION');
    const value = typedValue(metric, given);
    const { rows, numbers } = await context.read(metric.family);
    const index = metric.family.indom ? numbers.indexOf(given.instance) : 0;
    if (index < 0) throw new PcpError('PM_ERR_INST');
    stores.push(() => store(value as never, rows[index]));
  }
  for (const store of stores) {
    if ((await within(context.msLeft(), Promise.resolve(store()))) === LATE) throw new PcpError('PM_ERR_AGAIN');
  }
  return 0;
}
