import { PassThrough } from 'node:stream';
import { expect, inject, test } from 'vitest';
import { Guest } from '../../scripts/guest/guest.js';
import { runShell } from '../../scripts/guest/shell.js';

test('the shell in the guest has a terminal, takes keys as they come, and gives its status', async () => {
  const input = new PassThrough();
  let screen = '';
  const write = (text: string) => void (screen += text);
  const status = runShell(Guest.attach(inject('guestFolder')), { input, rows: 31, columns: 97, write });

  input.write('stty size; echo started-$((6 * 7)); sleep 600\r');
  await expect.poll(() => screen, { timeout: 60_000 }).toMatch(/31 97\s+started-42/);
  input.write('\x03');
  await expect.poll(() => screen, { timeout: 60_000 }).toMatch(/\^C[^]*#/);
  input.write('exit 7\r');
  expect(await status).toBe(7);
}, 150_000);
