import { existsSync } from 'node:fs';
import { resolve } from 'node:path';
import { guest } from './guest.js';

export const VDO_IMAGE = resolve('../shared/data/vdo/formatted-4g.tar.xz');

/** Linux has had the driver since 6.9. */
export const hasVdo =
  existsSync(VDO_IMAGE) && (await guest.sh('find /lib/modules/*/kernel/drivers/md -name "dm-vdo.ko*"')) !== '';
