import type { Agent } from '../../pmda/index.js';
import { controlFamilies } from './control.js';
import { Sources } from './sources.js';

const sources = new Sources();

// No `user`: like the stock agent it stays root, which existing scripts and files with tokens count on.
export const agent: Agent = {
  name: 'openmetrics',
  domain: 144,
  families: controlFamilies(() => sources.records()),
  changing: { root: 'openmetrics', families: (occasion) => sources.families(occasion) },
};
