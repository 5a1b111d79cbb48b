import { command } from '../../../advice/commands.js';
import type { Remedy } from '../finding.js';
import type { Storage } from '../storage.js';
import { deviceOperand, kernelLog, lookAt } from './looks.js';

const SUSPENDED = 'dmdevice.suspended_seconds';

/** The next step for a device that is suspended, or lies on one that is. Undefined if neither is so. */
export function resumption(storage: Storage, device: string): Remedy | undefined {
  const { values } = storage;
  const isSuspended = (each: string): boolean => Boolean(values.number(SUSPENDED, each));
  // The lowest comes first, because a resume can wait for the devices below.
  const lowest = [device, ...storage.below(device)].find(
    (each) => isSuspended(each) && !storage.below(each).some(isSuspended),
  );
  if (lowest === undefined) return undefined;
  const stack = [lowest, ...storage.above(lowest)].filter(isSuspended);
  const info = (each: string, advice: string): Remedy => lookAt(each, 'dmsetup info DEVICE', advice);

  if (values.text('dmdevice.subsystem', lowest) === 'CRYPT' || storage.kindsOf(lowest).includes('crypt')) {
    return info(
      lowest,
      'Leave it to cryptsetup, which suspends a device to re-encrypt a part of it or to forget its key. Find out which it did',
    );
  }
  const loaded = stack.find((each) => values.number('dmdevice.inactive_table', each) === 1);
  if (loaded !== undefined) {
    return info(
      loaded,
      `Do not resume it: ${loaded} would change to a second table that may be half made. Find out what loaded that`,
    );
  }
  const operand = deviceOperand(lowest);
  if (operand === undefined || stack.some((each) => values.number('dmdevice.inactive_table', each) === undefined)) {
    return info(lowest, 'Find out what suspended it, and whether that has left an inactive table');
  }
  if (storage.below(lowest).some((each) => values.number('dmdevice.silent_seconds', each))) {
    return kernelLog('A resume would wait too, so first find the disk below it that has stopped');
  }
  const advice = `Unless a command is still at work on it, resume ${lowest === device ? 'it' : lowest}`;
  return { advice, command: command('dmsetup resume DEVICE', operand) };
}
