import { readdirSync } from 'node:fs';
import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import tseslint from 'typescript-eslint';
import { noImportCycle } from './scripts/no-import-cycle.js';

const ADDON_LOADERS = {
  regex: '^node-gyp-build$|\\.node$',
  message: 'Only src/native loads the addon.',
};

/** Forbids imports from these folders of src/. */
const none = (...folders) => ({
  regex: `^\\.\\./(.*/)?(${folders.join('|')})/`,
  message: 'Values move one way: devmapper, agents, pmda, pmcd, reports.',
});

/** Forbids all of a folder but the named modules. */
const only = (folder, ...modules) => ({
  regex: `^\\.\\.?/(.*/)?${folder}/(?!(${modules.join('|')})\\.js$)`,
  message: `From ${folder}/, this part may import ${modules.map((name) => `${name}.js`).join(' and ') || 'nothing'}.`,
});

const boundary = (files, ...patterns) => ({
  files: [files],
  rules: { 'no-restricted-imports': ['error', { patterns }] },
});

const agents = readdirSync(new URL('src/agents', import.meta.url), { withFileTypes: true })
  .filter((entry) => entry.isDirectory())
  .map((entry) => entry.name);
const agentLimits = [ADDON_LOADERS, only('native'), only('pmda', 'index', 'launch'), none('reports', 'cli')];
const otherAgents = (agent) =>
  agents
    .filter((other) => other !== agent)
    .map((other) => ({ ...none(other), message: 'An agent never imports another.' }));

export default defineConfig(
  { ignores: ['build/', 'dist/', 'out/'] },
  js.configs.recommended,
  tseslint.configs.recommended,
  { files: ['**/*.{js,mjs}'], languageOptions: { globals: { console: false, process: false, URL: false } } },
  {
    files: ['**/*.cjs'],
    languageOptions: { globals: { process: false, require: false } },
    rules: { '@typescript-eslint/no-require-imports': 'off' },
  },
  {
    files: ['{src,scripts,bench}/**/*.ts'],
    languageOptions: { parserOptions: { projectService: true, tsconfigRootDir: import.meta.dirname } },
    rules: {
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
      '@typescript-eslint/await-thenable': 'error',
      '@typescript-eslint/no-floating-promises': 'error',
      '@typescript-eslint/no-misused-promises': 'error',
    },
  },
  { plugins: { local: { rules: { 'no-import-cycle': noImportCycle } } }, rules: { 'local/no-import-cycle': 'error' } },

  // Where several match a file, the last one holds.
  boundary('src/**', ADDON_LOADERS, only('native')),
  boundary('src/system/privileges.ts', ADDON_LOADERS, only('native', 'process')),
  boundary('src/regions/**', ADDON_LOADERS, none('native', 'devmapper', 'lvm', 'pmda', 'agents', 'reports', 'cli')),
  boundary('src/native/**', none('devmapper', 'lvm', 'pmda', 'agents', 'reports', 'cli')),
  boundary('src/devmapper/**', ADDON_LOADERS, only('native', 'dm'), none('lvm', 'pmda', 'agents', 'reports', 'cli')),
  boundary('src/lvm/**', ADDON_LOADERS, only('native', 'dm'), none('pmda', 'agents', 'reports', 'cli')),
  boundary(
    'src/pcp/**',
    ADDON_LOADERS,
    only('native', 'pmda'),
    none('devmapper', 'lvm', 'pmda', 'agents', 'reports', 'install', 'cli'),
  ),
  boundary('src/pmda/**', ADDON_LOADERS, only('native', 'pmda'), none('devmapper', 'lvm', 'agents', 'reports', 'cli')),
  boundary('src/agents/**', ...agentLimits),
  agents.map((agent) => boundary(`src/agents/${agent}/**`, ...agentLimits, ...otherAgents(agent))),
  boundary('src/reports/**', ADDON_LOADERS, only('native', 'pmapi'), none('agents', 'pmda', 'devmapper', 'lvm', 'cli')),
  boundary('src/cli/**', ADDON_LOADERS, only('native', 'pmapi')),
);
