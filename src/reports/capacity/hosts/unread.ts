/** A host whose current state is unknown: never reached, not readable, or no longer logged. */
export interface UnreadHost {
  readonly host: string;
  readonly reason: string;
}
