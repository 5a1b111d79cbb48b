import type { Family } from './family.js';
import type { Labels } from './labels.js';

/** What a client's request needs of the changing families. */
export interface FamiliesRequest {
  /** False for a request that the fixed families answer alone. Always set, but optional so that an `Occasion` fits. */
  readonly needsFamilies?: boolean;
  /** @deprecated Use `needsFamilies`. */
  readonly needsThem: boolean;
  /** Whether a client asks for names outside the fixed families. */
  readonly looksUpNames: boolean;
  /** The branch that a client lists, or an unknown name that it looks up. A source may have gained it since. */
  readonly soughtName?: string;
}

/** @deprecated Use `FamiliesRequest`. */
export type Occasion = Pick<FamiliesRequest, 'needsThem' | 'looksUpNames'>;

/** Families that come and go while the agent runs. */
export interface ChangingFamilies {
  /** The first part of all their metrics' names. The agent's fixed families may share it. */
  readonly root: string;
  /**
   * Called before each request. Return the same array for as long as nothing has changed, and the same object for each
   * family that has not.
   */
  readonly families: (request: FamiliesRequest) => readonly Family[] | Promise<readonly Family[]>;
  /**
   * Clusters that the agent uses for nothing else. A metric always keeps its first descriptor, so a changed one is
   * served from these as NAME__v2. Only ever append to the list.
   */
  readonly spareClusters?: readonly number[];
  /** Called, whenever the families change, for each metric whose descriptor differs from its first. */
  readonly onRedeclared?: (name: string, message: string) => void;
  /** @internal Called, before they are served, with the names of the metrics whose `wasCounter` has taken effect. */
  readonly _onCorrected?: (names: readonly string[]) => Promise<void>;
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
