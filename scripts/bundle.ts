// Usage: bundle.ts DIST. Joins the dm agent's modules into the one file that pmcd starts, because Node's loader of ES
// modules costs several megabytes for as long as the process lives.
import { resolve } from 'node:path';
import { buildSync } from 'esbuild';

const SHIMS = resolve(import.meta.dirname, 'bundle-shims.js');

buildSync({
  absWorkingDir: resolve(process.argv[2]!),
  entryPoints: ['agents/dm/main.js'],
  // At the same depth as native/addon.js, which finds the addon by a relative path.
  outfile: 'bundles/dm.cjs',
  bundle: true,
  packages: 'external',
  platform: 'node',
  target: 'node20',
  format: 'cjs',
  supported: { 'dynamic-import': false },
  inject: [SHIMS],
  alias: { 'node:module': SHIMS },
  banner: { js: "'use strict';" },
  logLevel: 'warning',
});
