import { inject } from 'vitest';
import { Guest } from '../../scripts/guest/guest.js';

/** The guest that all kernel tests share, with pmcd running and the agent installed. */
export const guest = Guest.attach(inject('guestFolder'));
