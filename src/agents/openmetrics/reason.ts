import { messageOf } from '../../text/message.js';

/** A fault in one line. A failure to connect to each address of a host comes without a message of its own. */
export function reasonOf(error: unknown): string {
  if (error instanceof AggregateError) return error.errors.map(reasonOf).join(', ');
  return messageOf(error).trim();
}
