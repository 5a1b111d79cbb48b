// Standard output is the channel to pmcd, which one stray line would break. Importing this protects it, and the launcher
// of a custom agent does that before any of the agent's own code runs.
import { readFileSync } from 'node:fs';
import { pmda } from '../../native/pmda.js';

// Any other program that imports the library keeps its output.
function isStartedAsAgent(): boolean {
  try {
    return /^(pmcd|pmdaroot|dbpmda)$/m.test(readFileSync(`/proc/${process.ppid}/comm`, 'utf8'));
  } catch {
    return false;
  }
}

if (isStartedAsAgent()) pmda.reserveChannel();
