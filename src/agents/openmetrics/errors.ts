import { messageOf } from '../../text/message.js';

/** An error's message. Node gives no message of its own when all of a host's addresses fail to connect. */
export function errorText(error: unknown): string {
  if (error instanceof AggregateError) return error.errors.map(errorText).join(', ');
  return messageOf(error).trim();
}
