import { deepStrictEqual } from 'node:assert';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { parse as parseYaml } from 'yaml';
import { formatJson, parseJson, printJson, type JsonValue, type PrintOptions } from '../../src/json/index.js';
import { documents, LOOKALIKES, plain } from './documents.js';

async function printed(source: string, options: PrintOptions) {
  let text = '';
  await printJson(source, (chunk) => (text += chunk), options);
  return text;
}

function fromYaml(text: string, version: '1.1' | '1.2'): unknown {
  const narrowed = (_: unknown, value: unknown) =>
    typeof value === 'bigint' && Number.isSafeInteger(Number(value)) ? Number(value) : value;
  return parseYaml(text, narrowed, { version, intAsBigInt: true, mapAsMap: true });
}

test.each(['pretty', 'minimal'] as const)('reads back what it prints %s', (form) => {
  const property = fc.property(documents, (value) => {
    deepStrictEqual(parseJson(formatJson(value, form)), value);
    deepStrictEqual(JSON.parse(formatJson(value, form)), plain(value));
  });
  fc.assert(property, { numRuns: 500 });
});

test.each(['1.1', '1.2'] as const)('prints YAML that means the same under version %s', (version) => {
  const check = (value: JsonValue) => deepStrictEqual(fromYaml(formatJson(value, 'yaml'), version), value);
  check(new Map(LOOKALIKES.map((text) => [text, text])));
  check([new Map([1020, 1021, 1022, 5000].map((length) => ['k'.repeat(length), [[1], new Map()]]))]);
  fc.assert(fc.property(documents, check), { numRuns: 500 });
});

test('prints no control character but the line break', () => {
  fc.assert(
    fc.property(documents, fc.constantFrom('pretty', 'minimal', 'yaml'), (value, form) => {
      expect(formatJson(value, form).replaceAll('\n', '')).not.toMatch(/[\p{Cc}\p{Bidi_Control}\u2028\u2029]/u);
    }),
    { numRuns: 500 },
  );
});

test('lays a document out as JSON.stringify does', () => {
  const value = { a: [1, { b: [] }, [2]], c: {} };
  expect(formatJson(parseJson(JSON.stringify(value)))).toBe(JSON.stringify(value, null, 2));
});

test('keeps the digits of every number', async () => {
  const text = '[18446744073709551615,-0,1e400,1.50,0.10000000000000000001,2.5E-400]';
  expect(await printed(text, { form: 'minimal' })).toBe(`${text}\n`);
  expect(await printed(text, { form: 'yaml' })).toBe(
    '- 18446744073709551615\n- -0.0\n- 1.0e+400\n- 1.50\n- 0.10000000000000000001\n- 2.5e-400\n',
  );
});

test('loses nothing between the chunks of a long text', async () => {
  const text = JSON.stringify(Array.from({ length: 30_000 }, (_, index) => index));
  expect(await printed(text, { form: 'minimal' })).toBe(`${text}\n`);
});

test('refuses what JSON cannot say', () => {
  expect(() => formatJson(NaN)).toThrow('no NaN');
  expect(() => formatJson({} as JsonValue)).toThrow('must be a Map');
});
