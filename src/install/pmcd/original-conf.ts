import { join } from 'node:path';
import { installedAgents, type InstallPaths } from '../files/paths.js';
import { agentEntries, runsFrom } from '../../pcp/pmcd/conf.js';
import { readReceipt, writeReceipt } from '../rollback/receipt.js';

/**
 * Agents installed after this one saved a pmcd.conf that has its line. They get its older copy, so that the last to go
 * restores the file byte for byte, in whatever order they are removed.
 */
export function passOnOriginalConf(paths: InstallPaths, leaving: string, originalConf: string): void {
  for (const folder of installedAgents(paths).map((name) => join(paths.agents, name))) {
    try {
      const receipt = readReceipt(folder);
      if (receipt && agentEntries(receipt.originalConf).some((entry) => runsFrom(entry, leaving))) {
        writeReceipt(folder, { ...receipt, originalConf });
      }
    } catch {
      // Only the order of the lines is lost, and a damaged receipt is reported when its own agent is removed.
    }
  }
}
