import { reportUnknown } from '../unknown-status.js';

export async function run(args: string[]): Promise<number> {
  try {
    // Imported inside the try, so that an addon that fails to load gives UNKNOWN and not the status of a warning.
    return await (await import('../../reports/check/run.js')).runCheck(args);
  } catch (error) {
    return reportUnknown('STORAGE', error);
  }
}
