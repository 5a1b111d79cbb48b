import type { Command } from '../advice/commands.js';

export interface Finding {
  /** A warning means that values are there, but not all that could be. */
  readonly level: 'ok' | 'warning' | 'problem';
  readonly text: string;
  /** What to type, one after the other. */
  readonly steps: readonly Command[];
}

export function ok(text: string): Finding {
  return { level: 'ok', text, steps: [] };
}

export function warning(text: string, ...steps: Command[]): Finding {
  return { level: 'warning', text, steps };
}

export function problem(text: string, ...steps: Command[]): Finding {
  return { level: 'problem', text, steps };
}
