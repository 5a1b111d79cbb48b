import { visible } from '../text/visible.js';
import { NumberLiteral, type Printable, type Write } from './literals.js';
import { parseTree } from './parse.js';
import { follow, stepsOf } from './pointer.js';
import { contentOf, type JsonSource } from './read.js';
import type { JsonValue } from './value.js';
import { writeJson } from './write-json.js';
import { writeYaml } from './write-yaml.js';

export type JsonForm = 'pretty' | 'minimal' | 'yaml';

export interface PrintOptions {
  /** The part to print. By default, the whole document. */
  readonly pointer?: string;
  /** By default, pretty. */
  readonly form?: JsonForm;
}

const PIECE_LENGTH = 1 << 16;

function writeForm(value: Printable, form: JsonForm, write: Write): void {
  if (form === 'pretty') writeJson(value, write, '\n');
  else if (form === 'minimal') writeJson(value, write, '');
  else if (form === 'yaml') writeYaml(value, write, '\n');
  else throw new TypeError(`no form "${String(form)}": use pretty, minimal or yaml`);
}

/** The text of a value, without a final newline. */
export function formatJson(value: JsonValue, form: JsonForm = 'pretty'): string {
  let text = '';
  writeForm(value, form, (piece) => (text += piece));
  return text;
}

/**
 * The job of pmjsonPrint(3). Numbers keep their digits. Nothing is written unless the whole document is valid, and then
 * in pieces, because indentation can make the text longer than a string may be.
 */
export async function printJson(
  source: JsonSource,
  write: (text: string) => void,
  { pointer = '', form = 'pretty' }: PrintOptions = {},
): Promise<void> {
  const steps = stepsOf(pointer);
  const root = parseTree(await contentOf(source), (literal) => new NumberLiteral(literal));
  const part = follow<NumberLiteral>(root, steps);
  if (part === undefined) throw new Error(`nothing at "${visible(pointer)}"`);
  let pending = '';
  writeForm(part, form, (piece) => {
    if ((pending += piece).length < PIECE_LENGTH) return;
    write(pending);
    pending = '';
  });
  write(`${pending}\n`);
}
