// An ESLint rule. Unlike import/no-cycle it counts imports of types, and it only scans each file for its imports.
import { existsSync, readFileSync, statSync } from 'node:fs';
import { dirname, relative, resolve } from 'node:path';
import ts from 'typescript';

const cache = new Map();

/** The project's own files that `text` imports, each with the position of its specifier. */
function importsIn(file, text) {
  return ts
    .preProcessFile(text)
    .importedFiles.filter(({ fileName }) => fileName.startsWith('.'))
    .map(({ fileName, pos }) => ({ path: resolve(dirname(file), fileName.replace(/\.js$/, '.ts')), pos }))
    .filter(({ path }) => existsSync(path));
}

function importsOf(file) {
  // An editor keeps ESLint running while files change.
  const { mtimeMs } = statSync(file);
  if (cache.get(file)?.mtimeMs !== mtimeMs) {
    cache.set(file, { mtimeMs, imports: importsIn(file, readFileSync(file, 'utf8')) });
  }
  return cache.get(file).imports;
}

/** A chain of imports that leads from `file` to `target`, if there is one. */
function findChain(file, target, visited) {
  if (file === target) return [file];
  if (visited.has(file)) return undefined;
  visited.add(file);
  for (const { path } of importsOf(file)) {
    const chain = findChain(path, target, visited);
    if (chain) return [file, ...chain];
  }
  return undefined;
}

export const noImportCycle = {
  meta: { type: 'problem', schema: [], messages: { cycle: 'Import cycle: {{chain}}' } },
  create: (context) => ({
    Program() {
      const { filename, sourceCode, cwd } = context;
      const visited = new Set();
      for (const { path, pos } of importsIn(filename, sourceCode.text)) {
        const files = findChain(path, filename, visited);
        if (!files) continue;
        const chain = [filename, ...files].map((file) => relative(cwd, file)).join(' -> ');
        context.report({ loc: sourceCode.getLocFromIndex(pos), messageId: 'cycle', data: { chain } });
      }
    },
  }),
};
