import type { TextRequest } from '../../native/pmda.js';
import { PcpError } from '../errors.js';
import type { Exchange } from '../exchange.js';
import { longHelp } from '../help.js';

export function answerText(exchange: Exchange, { subject, id, oneLine }: TextRequest): string {
  const about = subject === 'metric' ? exchange.metric(id).declaration : exchange.familyOf(id).indom!;
  const text = oneLine ? about.help : longHelp(about);
  if (text === '') throw new PcpError('PM_ERR_TEXT');
  return text;
}
