import { pluginStatus } from '../reports/output/plugin-status.js';
import { messageOf } from '../text/message.js';

/** Tells a monitor that the command could not run, and returns the exit status for that. */
export function reportUnknown(service: string, error: unknown): number {
  const { code, line } = pluginStatus(service, 'unknown', messageOf(error));
  console.log(line);
  return code;
}
