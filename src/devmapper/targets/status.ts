import { dm, type Statuses } from '../../native/dm.js';
import { NotUnderstood } from '../faults.js';
import { parseTargetList, type Target } from './tables.js';

/** The one target of these types in a reply to "table" or "status". Undefined if there is none. */
export function soleTarget(reply: string, ...types: string[]): Target | undefined {
  const [target, another] = parseTargetList(reply).targets.filter(({ type }) => types.includes(type));
  if (another) throw new Error(`it has several ${another.type} targets, and no one value describes them`);
  return target;
}

/** libdevmapper's parsers overrun their buffers on some malformed text, so only text of the right `form` reaches them. */
export function parseStatus<Type extends keyof Statuses>(type: Type, form: RegExp, status: string): Statuses[Type] {
  const parsed = form.test(status) && !/\d{20}/.test(status) ? dm.parseStatus(type, status) : undefined;
  if (!parsed) throw new NotUnderstood(`status of a ${type} target`, status);
  return parsed;
}

/** What a thin pool, a thin volume and a cache say in place of a status once their metadata cannot be read. */
export function hasFailed(status: string): boolean {
  return status === 'Fail' || status.endsWith('Error');
}
