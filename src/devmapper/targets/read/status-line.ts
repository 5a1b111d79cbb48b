import { ParseError } from '../../faults.js';
import { parseTargetList, type Target } from './tables.js';

/** The one target of these types in a reply to "table" or "status". Undefined if there is none. */
export function soleTarget(reply: string, ...types: string[]): Target | undefined {
  const [target, another] = parseTargetList(reply).targets.filter(({ type }) => types.includes(type));
  if (another) throw new Error(`it has several ${another.type} targets, and no one value describes them`);
  return target;
}

/** The groups that `form` captures in a status line. Throws ParseError if the line does not match. */
export function fieldsOf(type: string, form: RegExp, status: string): string[] {
  const match = form.exec(status);
  if (!match) throw new ParseError(`status of a ${type} target`, status);
  return match.slice(1);
}

/** The status of a target that was not queried, timed out, or sent a reply that could not be parsed. */
export interface UnknownStatus {
  readonly state: 'unknown';
}

/** The status of a target whose metadata cannot be read. */
export interface FailedStatus {
  readonly state: 'failed';
}

/**
 * Thin pools, thin volumes and caches print "Fail" or "Error" in place of a status when their metadata is unreadable.
 */
export function hasFailed(status: string): boolean {
  return status === 'Fail' || status.endsWith('Error');
}
