import { hasThreshold } from '../command-line.js';
import { reportUnknown } from '../unknown-status.js';

export async function run(args: string[]): Promise<number> {
  try {
    // Imported inside the try, so that an addon that fails to load gives UNKNOWN and not the status of a warning.
    return await (await import('../../reports/capacity/run.js')).runCapacity(args);
  } catch (error) {
    if (!hasThreshold(args)) throw error;
    return reportUnknown('CAPACITY', error);
  }
}
