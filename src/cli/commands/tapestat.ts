import { tapestat } from '../../reports/rates/tapestat.js';
import { runRateReport } from '../../reports/rates/run.js';

export function run(args: string[]): Promise<number> {
  return runRateReport(tapestat, args);
}
