import type { Family } from '../../../../pmda/index.js';
import { autoextendFamily } from './autoextend.js';
import { groupFamily, physicalFamily } from './groups.js';
import { reportFamily } from './report.js';
import { volumeFamily } from './volumes.js';

export const lvmFamilies: readonly Family[] = [
  groupFamily,
  physicalFamily,
  volumeFamily,
  autoextendFamily,
  reportFamily,
];
