import { closeSync, createReadStream, openSync, writeFileSync } from 'node:fs';
import { getSystemErrorMap, parseArgs } from 'node:util';
import { printJson, valueAt, type JsonForm } from '../../json/index.js';
import { print } from '../../reports/output/print.js';

const USAGE = `Usage: pcp-dmstats json [OPTION...] [FILE]

Prints a JSON document, or a part of it. Numbers keep their digits.
Reads standard input if FILE is "-" or is not given.

Options:
  -P, --pointer POINTER  Print only this part, such as /disks/0/name (RFC 6901)
  -p, --pretty           Print indented JSON (the default)
  -m, --minimal          Print JSON without white space
  -y, --yaml             Print YAML
  -q, --quiet            Print nothing: only check the document and the pointer
  -i, --in FILE          The same as FILE
  -o, --out FILE         Write to this file, which bad input leaves as it was
  -h, --help             Show this text`;

const OPTIONS = {
  pointer: { type: 'string', short: 'P' },
  pretty: { type: 'boolean', short: 'p' },
  minimal: { type: 'boolean', short: 'm' },
  yaml: { type: 'boolean', short: 'y' },
  quiet: { type: 'boolean', short: 'q' },
  in: { type: 'string', short: 'i', multiple: true },
  out: { type: 'string', short: 'o' },
  help: { type: 'boolean', short: 'h' },
} as const;

const FORMS: readonly JsonForm[] = ['pretty', 'minimal', 'yaml'];
const STDIN = 0;

type Arguments = ReturnType<typeof parseArgs<{ options: typeof OPTIONS; allowPositionals: true }>>;

function parse(args: string[]): Arguments {
  try {
    return parseArgs({ args, options: OPTIONS, allowPositionals: true });
  } catch (error) {
    const [problem] = (error as Error).message.split(/\.\s/);
    throw new Error(`${problem}: run "pcp-dmstats json --help" for the options`, { cause: error });
  }
}

function reasonOf(error: unknown): string {
  const { errno = 0, message } = error as NodeJS.ErrnoException;
  return getSystemErrorMap().get(errno)?.[1] ?? message;
}

export async function run(args: string[]): Promise<number> {
  const { values, positionals } = parse(args);
  if (values.help) {
    print(`${USAGE}\n`);
    return 0;
  }
  const [form, otherForm] = FORMS.filter((name) => values[name]);
  if (otherForm) throw new Error(`choose one of --${form} and --${otherForm}`);
  const [path = '-', extra] = [...(values.in ?? []), ...positionals];
  if (extra !== undefined) throw new Error(`unexpected argument "${extra}": give one file, and a pointer after -P`);
  const { pointer = '', out = '-', quiet } = values;
  // Checked first, so that a malformed pointer is reported at once and without the file's name.
  valueAt(null, pointer);

  let currentFile = path === '-' ? 'standard input' : path;
  let descriptor: number | undefined;
  const write = (text: string): void => {
    if (quiet) return;
    currentFile = out === '-' ? 'standard output' : out;
    if (out === '-') print(text);
    // Opened only now that the input has proved valid, so that it may be the same file.
    else writeFileSync((descriptor ??= openSync(out, 'w')), text);
  };
  try {
    await printJson(path === '-' ? STDIN : createReadStream(path), write, { pointer, form });
    if (descriptor !== undefined) closeSync(descriptor);
  } catch (error) {
    throw new Error(`${currentFile}: ${reasonOf(error)}`, { cause: error });
  }
  return 0;
}
