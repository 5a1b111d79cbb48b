export interface Finding {
  /** A warning means that values are there, but not all that could be. */
  readonly level: 'ok' | 'warning' | 'problem';
  readonly text: string;
  /** What to type. */
  readonly remedy?: string;
}

export function ok(text: string): Finding {
  return { level: 'ok', text };
}

export function warning(text: string, remedy: string): Finding {
  return { level: 'warning', text, remedy };
}

export function problem(text: string, remedy: string): Finding {
  return { level: 'problem', text, remedy };
}
