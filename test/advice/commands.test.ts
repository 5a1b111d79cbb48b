import { execFileSync } from 'node:child_process';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import ts from 'typescript';
import { expect, test } from 'vitest';
import { command, ifPlain, LOOKS, REPAIRS } from '../../src/advice/commands.js';
import { formOf } from './forms.js';

const filesIn = (...folders: string[]) =>
  folders.flatMap((folder) =>
    readdirSync(folder, { recursive: true, withFileTypes: true })
      .filter((entry) => entry.isFile())
      .map((entry) => join(entry.parentPath, entry.name)),
  );

/** A program of the field, as the start of a command or by a name that is no English word. */
const PROGRAM =
  /\b(sudo\w*|(lv|vg|pv)(change|convert|create|extend|reduce|remove|rename|resize|scan|ck)|(thin|cache)_(check|repair|restore)|vdo[a-z]+|mdadm|fsck|pkill|modprobe|systemctl|journalctl)\b|\b(dmsetup|\w+setup|dmstats|service) (resume|suspend|message|remove|load|reload|close|luks\w+|create|delete|pm\w+)\b|\b(multipathd?|lvs|vgs|pvs) -|\bpvmove [-/]/;

/** The texts in a TypeScript file, but for the forms that it gives to `command`. */
function textsIn(path: string) {
  const texts: string[] = [];
  const visit = (node: ts.Node) => {
    const isText = ts.isStringLiteralLike(node) || ts.isTemplateLiteralToken(node);
    if (isText && ![...LOOKS, ...REPAIRS].includes(node.text)) texts.push(node.text);
    node.forEachChild(visit);
  };
  visit(ts.createSourceFile(path, readFileSync(path, 'utf8'), ts.ScriptTarget.Latest));
  return texts;
}

test('has a test on a real kernel for each repair', () => {
  const tests = filesIn('test/kernel', 'test/install').map((path) => readFileSync(path, 'utf8'));
  expect(REPAIRS.filter((form) => !tests.some((text) => text.includes(`repair('${form}')`)))).toEqual([]);
});

test('advises no command that is in neither list', () => {
  const code = filesIn('src/reports/check', 'src/reports/capacity', 'src/doctor', 'scripts/monitoring');
  const rules = filesIn('config/pmieconf').flatMap((path) => readFileSync(path, 'utf8').match(/^\thelp.*/gm) ?? []);
  const texts = [...code.flatMap(textsIn), ...rules];
  expect(texts.length).toBeGreaterThan(1000);
  expect(texts.filter((text) => PROGRAM.test(text))).toEqual([]);
  expect(code.filter((path) => readFileSync(path, 'utf8').includes('as Command'))).toEqual([]);
});

test.each(['lvchange --syncaction repair vg/r', 'run dmsetup resume', 'multipath -r a', 'thin_check DEVICE'])(
  'would notice the unlisted "%s"',
  (text) => expect([PROGRAM.test(text), formOf(text)]).toEqual([true, undefined]),
);

test('has no form that Nagios would change in a mail, or that is two steps', () => {
  expect([...LOOKS, ...REPAIRS].filter((form) => /[`~$&|'"<>;\\]/.test(form))).toEqual([]);
});

test('quotes any operand so that bash reads it back, and calls plain only what needs no quoting', () => {
  const words = fc.sample(fc.string({ unit: fc.constantFrom(...'a-\'"|=$`;\\ \n~&é*!+:@'), minLength: 1 }), 200);
  const lines = words.map((word) => command('mv PATH PATH', word, '$&'));
  const script = `mv() { printf '%s\\0' "$@"; }\n${lines.join('\n')}`;
  const read = execFileSync('bash', ['-c', script], { encoding: 'utf8' }).split('\0').slice(0, -1);
  expect(read).toEqual(words.flatMap((word) => [word, '$&']));
  expect(words.filter(ifPlain).filter((word) => /^-|[^a=+:@-]/.test(word))).toEqual([]);
});
