import { visible } from '../../text/visible.js';
import { parseTree } from '../parse/parse.js';
import { readSource, type JsonSource } from '../parse/read.js';
import { resolveSteps, parsePointer } from '../pointer.js';
import type { JsonValue } from '../value.js';
import { writeJson } from './json.js';
import { NumberLiteral, type Printable, type Write } from './literals.js';
import { writeYaml } from './yaml.js';

export type JsonForm = 'pretty' | 'minimal' | 'yaml';

export interface PrintOptions {
  /** The part to print. By default, the whole document. */
  readonly pointer?: string;
  /** By default, pretty. */
  readonly form?: JsonForm;
}

const CHUNK_LENGTH = 1 << 16;

function writeForm(value: Printable, form: JsonForm, write: Write): void {
  if (form === 'pretty') writeJson(value, write, '\n');
  else if (form === 'minimal') writeJson(value, write, '');
  else if (form === 'yaml') writeYaml(value, write, '\n');
  else throw new TypeError(`no form "${String(form)}": use pretty, minimal or yaml`);
}

/** The text of a value, without a final newline. */
export function formatJson(value: JsonValue, form: JsonForm = 'pretty'): string {
  let text = '';
  writeForm(value, form, (chunk) => (text += chunk));
  return text;
}

/**
 * Prints a document like pmjsonPrint(3), keeping each number's digits. Nothing is written unless the whole document is
 * valid. Output comes in chunks, because indentation can take it past the maximum length of a string.
 */
export async function printJson(
  source: JsonSource,
  write: (text: string) => void,
  { pointer = '', form = 'pretty' }: PrintOptions = {},
): Promise<void> {
  const steps = parsePointer(pointer);
  const root = parseTree(await readSource(source), (literal) => new NumberLiteral(literal));
  const part = resolveSteps<NumberLiteral>(root, steps);
  if (part === undefined) throw new Error(`nothing at "${visible(pointer)}"`);
  let pending = '';
  writeForm(part, form, (chunk) => {
    if ((pending += chunk).length < CHUNK_LENGTH) return;
    write(pending);
    pending = '';
  });
  write(`${pending}\n`);
}
