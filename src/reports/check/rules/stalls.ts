import { legRemedy } from '../advice/arrays.js';
import { kernelLog } from '../advice/looks.js';
import { resumption } from '../advice/resume.js';
import type { Problem } from '../finding.js';
import type { Limits } from '../limits.js';
import type { Storage } from '../storage.js';
import { durationText } from '../../output/format.js';

const [SUSPENDED, SILENT] = ['dmdevice.suspended_seconds', 'dmdevice.silent_seconds'];

export function* stalls(storage: Storage, limits: Limits): Generator<Problem> {
  const { values } = storage;
  for (const device of values.instances(SUSPENDED, SILENT)) {
    const [suspended, silent] = [values.number(SUSPENDED, device) ?? 0, values.number(SILENT, device) ?? 0];
    if (suspended > limits.suspendedSeconds) {
      const cause = `has been suspended for ${durationText(suspended)}, and all I/O to it waits`;
      yield {
        level: 'critical',
        kind: 'suspended',
        device,
        summary: 'is suspended',
        cause,
        ...resumption(storage, device)!,
      };
    }
    if (silent >= limits.hungSeconds) {
      const why = values.text('dmdevice.silent_cause', device);
      const cause = `has been hung for ${durationText(silent)}${why ? `: ${why}` : ''}`;
      // A mirror holds its writes until its failed leg is repaired.
      const isHeld = storage.kindsOf(device).includes('mirror') && values.number('dmraid.legs.failed', device);
      const remedy =
        resumption(storage, device) ??
        (isHeld ? legRemedy(storage, device) : undefined) ??
        kernelLog('Find the disk below it that has stopped');
      yield { level: 'critical', kind: 'hung', device, summary: 'is hung', cause, ...remedy };
    }
  }
}
