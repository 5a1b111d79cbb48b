import type { TestProject } from 'vitest/node';
import { Guest } from '../../scripts/guest/guest.js';
import { startPmcd } from '../../scripts/guest/pmcd.js';

declare module 'vitest' {
  interface ProvidedContext {
    guestFolder: string;
  }
}

export default async function setup(project: TestProject) {
  if (process.env.GUEST_FOLDER) return project.provide('guestFolder', process.env.GUEST_FOLDER);
  console.error('guest: booting');
  const guest = await Guest.boot();
  try {
    console.error('guest: starting pmcd');
    await startPmcd(guest);
    console.error('guest: installing the agent');
    await guest.sh('./Install', { timeoutSeconds: 600 });
  } catch (error) {
    await guest.stop();
    throw error;
  }
  project.provide('guestFolder', guest.folder);
  return () => guest.stop();
}
