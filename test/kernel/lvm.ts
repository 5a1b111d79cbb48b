import { installLvm } from '../../scripts/guest/lvm.js';
import { guest } from './guest.js';

export const useLvm = () => installLvm(guest);
