import type { InstanceList, InstancesRequest } from '../../native/pmda.js';
import { MAX_SERIAL } from '../catalog/identifiers.js';
import { PcpError } from '../declare/errors.js';
import type { Family } from '../declare/family.js';
import { firstWord } from '../instances/instance-domain.js';
import { NO_INSTANCES, unionOf } from '../instances/instance-lists.js';
import type { RequestContext } from '../read/request-context.js';

/** Throws `missing` unless the list has what the request names. */
export function selectInstances(all: InstanceList, { number, name }: InstancesRequest, missing: unknown): InstanceList {
  if (number === undefined && name === undefined) return all;
  // PCP lets a client give a name's first word for the whole.
  const index = all.names.findIndex(
    (each, at) => all.numbers[at] === number || each === name || firstWord(each) === name,
  );
  if (index < 0) throw missing;
  return { names: [all.names[index]!], numbers: all.numbers.subarray(index, index + 1) };
}

/** A failed reading falls back to the last known instances, because pmlogger exits when a listing fails. */
export async function answerInstances(context: RequestContext, request: InstancesRequest): Promise<InstanceList> {
  const { indom, number } = request;
  const families = context.familiesOf(indom);
  context.wantInstances(families[0]!, number === undefined ? undefined : context.namesOf(families[0]!, [number]));
  let missing: unknown = new PcpError('PM_ERR_INST');
  const listOf = (family: Family): Promise<InstanceList> =>
    context.read(family).catch((error) => {
      missing = error;
      return context.reader.lastKnownInstances(indom & MAX_SERIAL, family) ?? NO_INSTANCES;
    });
  const lists = await Promise.all(families.map(listOf));
  return selectInstances(unionOf(lists), request, missing);
}
