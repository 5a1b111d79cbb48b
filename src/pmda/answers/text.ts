import type { TextRequest } from '../../native/pmda.js';
import { longHelp } from '../catalog/help.js';
import { PcpError } from '../declare/errors.js';
import type { RequestContext } from '../read/request-context.js';

export function answerText(context: RequestContext, { subject, id, oneLine }: TextRequest): string {
  const about = subject === 'metric' ? context.metric(id).declaration : context.familiesOf(id)[0]!.indom!;
  const text = oneLine ? about.help : longHelp(about);
  if (text === '') throw new PcpError('PM_ERR_TEXT');
  return text;
}
