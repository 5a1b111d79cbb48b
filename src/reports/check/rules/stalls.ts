import { dmsetup, KERNEL_LOG } from '../commands.js';
import type { Remedy, Problem } from '../finding.js';
import type { Limits } from '../limits.js';
import type { Storage } from '../storage.js';
import { durationText } from '../../output/format.js';

const [SUSPENDED, SILENT] = ['dmdevice.suspended_seconds', 'dmdevice.silent_seconds'];

function resume(device: string): Remedy {
  return { advice: 'Unless a command is still at work on it, resume it', command: dmsetup('resume', device) };
}

function remedyForHang(storage: Storage, device: string): Remedy {
  // The lowest first, because resuming a device may wait for those below it.
  const suspended = [device, ...storage.below(device)].reverse().find((each) => storage.values.number(SUSPENDED, each));
  return suspended ? resume(suspended) : { advice: 'Find the disk below it that has stopped', command: KERNEL_LOG };
}

export function* stalls(storage: Storage, limits: Limits): Generator<Problem> {
  const { values } = storage;
  for (const device of values.instances(SUSPENDED, SILENT)) {
    const [suspended, silent] = [values.number(SUSPENDED, device) ?? 0, values.number(SILENT, device) ?? 0];
    if (suspended > limits.suspendedSeconds) {
      const cause = `has been suspended for ${durationText(suspended)}, and all I/O to it waits`;
      yield { level: 'critical', kind: 'suspended', device, summary: 'is suspended', cause, ...resume(device) };
    }
    if (silent >= limits.hungSeconds) {
      const why = values.text('dmdevice.silent_cause', device);
      const cause = `has been hung for ${durationText(silent)}${why ? `: ${why}` : ''}`;
      yield { level: 'critical', kind: 'hung', device, summary: 'is hung', cause, ...remedyForHang(storage, device) };
    }
  }
}
