import { expect } from 'vitest';
import { LOOKS, OPERAND, REPAIRS, type Form } from '../../src/advice/commands.js';

const OPERANDS = { PATH: "(/\\S*|'/[^']*')", AGENT: '\\w+' };

function patternOf(form: Form) {
  const literal = form.replace(/[+.]/g, '\\$&');
  const isLook = (LOOKS as readonly string[]).includes(form);
  const filled = literal.replace(OPERAND, (place, name) => {
    const operand = place.replace(name, OPERANDS[name] ?? '[^\\s-]\\S*');
    return isLook || name === 'AGENT' ? `(${operand})?` : operand;
  });
  return new RegExp(`^(sudo )?${filled}$`);
}

/** The listed form of a printed command. */
export const formOf = (printed: string) => [...LOOKS, ...REPAIRS].find((form) => patternOf(form).test(printed));

export const onlyLooks = (printed: string) => (LOOKS as readonly string[]).includes(formOf(printed)!);

/** Marks a repair that the test runs as it was printed. commands.test.ts looks for these calls. */
export const repair = (form: (typeof REPAIRS)[number]) => form;

/** A script that runs a printed command of this form. The tests are root already, and may have no sudo. */
export function asPrinted(form: Form, printed: string | undefined) {
  expect(printed).toMatch(patternOf(form));
  return `sudo() { "$@"; }; ${printed} </dev/null`;
}

/** The commands that the doctor gives for the finding with these words. */
export function stepsFor(said: string, words: RegExp) {
  const [, steps] = new RegExp(`${words.source}.*\\n((?: +(?:try|then): .*\\n)+)`).exec(said) ?? expect.fail(said);
  return steps.match(/(?<=^ +\w+: ).*/gm)!;
}
