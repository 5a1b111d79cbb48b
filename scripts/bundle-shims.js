/* global __filename, require */
// What the bundle uses in place of three of Node's own facilities.
import { pathToFileURL } from 'node:url';

// A CommonJS file has no import.meta.
const url = pathToFileURL(__filename).href;

// The same clock as performance.now(), whose first use loads all of Node's performance API.
const now = () => process.uptime() * 1000;

// In place of node:module, which loads the ES module loader. Every module of the bundle is this one file.
export const createRequire = () => require;

export { url as 'import.meta.url', now as 'performance.now' };
