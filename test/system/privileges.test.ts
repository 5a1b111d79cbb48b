import { execFileSync } from 'node:child_process';
import { describe, expect, test } from 'vitest';

const MODULE = new URL('../../dist/system/privileges.js', import.meta.url).href;

/** What dropping root threw, and the status of each thread afterwards. */
function afterDropping(ioUring: string) {
  const program = `
    import { promises, readdirSync, readFileSync } from 'node:fs';
    import { dropRoot } from '${MODULE}';
    await promises.readFile('/etc/passwd');
    let error;
    try { dropRoot({ uid: 1234, gid: 5678 }); } catch ({ message }) { error = message; }
    const threads = readdirSync('/proc/self/task').map((id) => readFileSync('/proc/self/task/' + id + '/status', 'utf8'));
    console.log(JSON.stringify({ error, threads }));`;
  const command = ['--groups', '4,6', process.execPath, '--input-type=module', '--eval', program];
  const env = { ...process.env, UV_USE_IO_URING: ioUring };
  return JSON.parse(execFileSync('setpriv', command, { env, encoding: 'utf8' })) as {
    error?: string;
    threads: string[];
  };
}

describe.skipIf(process.getuid!() !== 0)('dropping root', () => {
  test('leaves no thread an id or a group of root', () => {
    const { error, threads } = afterDropping('0');
    expect(error).toBeUndefined();
    expect(threads.length).toBeGreaterThan(4);
    for (const status of threads) expect(status).toMatch(/^Uid:(\t1234){4}\nGid:(\t5678){4}\n.*\nGroups:\s*$/m);
  });

  test('is refused while a thread of io_uring would keep it', ({ skip }) => {
    const { error, threads } = afterDropping('1');
    skip(!threads.some((status) => status.includes('iou-sqp')), 'this node or kernel starts no such thread');
    expect(error).toContain('UV_USE_IO_URING=0');
  });
});
