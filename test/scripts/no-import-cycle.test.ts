import { readFileSync } from 'node:fs';
import { Linter } from 'eslint';
import { expect, test } from 'vitest';
import { noImportCycle } from '../../scripts/no-import-cycle.js';
import { scratch } from '../scratch.js';

function errorsInA(files: Record<string, string>) {
  const cwd = scratch(files);
  const config: Linter.Config = {
    files: ['**/*.ts'],
    plugins: { local: { rules: { cycle: noImportCycle } } },
    rules: { 'local/cycle': 'error' },
  };
  const file = `${cwd}/a.ts`;
  return new Linter({ cwd }).verify(readFileSync(file, 'utf8'), config, file).map(({ message }) => message);
}

test.each(["import type { A } from '../a.js';", "export * from '../a.js';", "await import('../a.js');"])(
  'names a cycle that %s closes',
  (line) => {
    expect(errorsInA({ 'a.ts': "import './b.js';", 'b.ts': "import './deep/c.js';", 'deep/c.ts': line })).toEqual([
      'Import cycle: a.ts -> b.ts -> deep/c.ts -> a.ts',
    ]);
  },
);

test('does not blame a file that only imports from a cycle', () => {
  const files = { 'a.ts': "import './b.js'; import './c.js';", 'b.ts': "import './c.js';", 'c.ts': "import './b.js';" };
  expect(errorsInA(files)).toEqual([]);
});
