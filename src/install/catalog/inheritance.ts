import type { AgentEntry } from '../../pcp/pmcd/conf.js';
import type { Description } from '../../pmda/index.js';
import type { Receipt } from '../rollback/receipt.js';

/** What a host has in an agent's domain before Install. */
export interface Predecessor {
  readonly entry: AgentEntry | undefined;
  readonly isOurs: boolean;
  readonly receipt: Receipt | undefined;
}

export interface Inheritance {
  /** The options on the agent's line in pmcd.conf. */
  readonly args: readonly string[];
  readonly description: Description;
}
