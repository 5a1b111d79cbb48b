import { iostat } from '../../reports/rates/iostat.js';
import { runRateReport } from '../../reports/rates/run.js';

export function run(args: string[]): Promise<number> {
  return runRateReport(iostat, args);
}
