import { expect, test, vi } from 'vitest';
import { LvmCommand } from '../../src/lvm/command/run.js';

test('keeps the output of a run that fails, with its error message', async () => {
  expect(await new LvmCommand().run('/bin/sh', ['-c', 'echo part; echo "bad\n disk" >&2; exit 5'], '/')).toEqual({
    text: 'part\n',
    failure: 'lvm -c: it exited with 5: bad disk',
  });
});

test('ends a late run, and starts no other until it is gone', async () => {
  const command = new LvmCommand(200);
  const late = command.run('/bin/sleep', ['60'], '/');
  await expect(command.run('/bin/true', [], '/')).rejects.toThrow('still waits');
  await expect(late).rejects.toThrow('did not end in 200 ms');
  await vi.waitFor(() => command.run('/bin/true', [], '/'), 5000);
});

test('a program that cannot be started does not block the next', async () => {
  const command = new LvmCommand();
  await expect(command.run('/nonexistent/lvm', ['version'], '/')).rejects.toThrow('ENOENT');
  expect((await command.run('/bin/sh', ['-c', 'echo $LVM_SYSTEM_DIR'], '/etc/x')).text).toBe('/etc/x\n');
});
