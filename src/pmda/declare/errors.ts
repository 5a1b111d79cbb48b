import { pmda, type ErrorName } from '../../native/pmda.js';

export type { ErrorName };

export const codes = pmda.errorCodes;

/** Thrown by an agent's code to give the client this error, where any other throw gives PM_ERR_AGAIN. */
export class PcpError extends Error {
  override readonly name = 'PcpError';

  constructor(
    readonly code: ErrorName,
    message: string = code,
  ) {
    super(message);
  }
}

export function codeOf(error: unknown): number {
  return (error instanceof PcpError ? codes[error.code] : undefined) ?? codes.PM_ERR_AGAIN;
}
