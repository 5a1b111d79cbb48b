import type { InstanceList, InstancesRequest } from '../../native/pmda.js';
import { PcpError } from '../errors.js';
import type { Exchange } from '../exchange.js';
import { firstWord, pick } from '../instances.js';

export async function answerInstances(exchange: Exchange, request: InstancesRequest): Promise<InstanceList> {
  const { number, name } = request;
  const family = exchange.familyOf(request.indom);
  exchange.wantInstances(family, number === undefined ? undefined : exchange.namesOf(family, [number]));
  const all = await exchange.read(family);
  if (number === undefined && name === undefined) return all;
  // PCP lets a client give a name's first word for the whole.
  const found = pick(all, (index) => {
    const candidate = all.names[index]!;
    return all.numbers[index] === number || candidate === name || firstWord(candidate) === name;
  });
  if (found.rows.length === 0) throw new PcpError('PM_ERR_INST');
  return found;
}
