import { runCapacity } from '../reports/capacity/run.js';

export function run(args: string[]): Promise<number> {
  return runCapacity(args);
}
