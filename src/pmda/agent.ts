import type { Family } from './family.js';
import type { Labels } from './labels.js';

/** Why the changing families are asked for. */
export interface Occasion {
  /** False for a request that the fixed families answer alone. */
  readonly needsThem: boolean;
  /** Whether a client asks for names outside the fixed families. */
  readonly looksUpNames: boolean;
}

/** Families that come and go while the agent runs. */
export interface ChangingFamilies {
  /** The first part of all their metrics' names. The agent's fixed families may share it. */
  readonly root: string;
  /**
   * Called before each request. Return the same array for as long as nothing has changed, and the same object for each
   * family that has not.
   */
  readonly families: (occasion: Occasion) => readonly Family[] | Promise<readonly Family[]>;
}

export interface Agent {
  readonly name: string;
  /** From 1 to 510, and not that of another agent on the host. */
  readonly domain: number;
  readonly families: readonly Family[];
  readonly changing?: ChangingFamilies;
  readonly labels?: Labels;
  /** The user to become before any of the agent's functions is called. */
  readonly user?: string;
  /** Called once when the agent starts to serve, for work in the background. Requests do not wait for it. */
  readonly start?: () => void | Promise<void>;
}
