import { chmodSync, existsSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, test } from 'vitest';
import type { PrivatePmcd } from '../../private-pmcd.js';
import { control, Fixture } from './fixture.js';

const fixture = new Fixture();
let pmcd: PrivatePmcd;

beforeAll(async () => void (pmcd = await fixture.ours()));
afterAll(() => fixture.remove());

test("serves neither a token in a source's query nor a failed script's standard error", async () => {
  const host = await fixture.serve(({ url }, response) =>
    response.end(`up ${Number(url!.endsWith('token=SECRET'))}\n`),
  );
  fixture.configure('path.url', `http://${host}/metrics?token=SECRET\n`);
  fixture.configure('bare.url', `http://${host}?token=SECRET#SECRET\n`);
  fixture.configure('fails', '#!/bin/sh\necho "wrong password SECRET" >&2; exit 3\n', 0o755);
  await expect.poll(() => control(pmcd, 'status')).toMatchObject({ fails: 'failed: it exited with 3' });
  const { stdout } = await pmcd.client('pminfo', '-dfltT', 'openmetrics');
  expect(stdout.match(/^ +value 1$/gm)).toHaveLength(2);
  expect(stdout).toContain(`"url":"http://${host}/metrics"`);
  expect(stdout).not.toContain('SECRET');
  expect(pmcd.log('openmetrics')).toContain('it exited with 3: wrong password');
});

test.skipIf(process.geteuid!() !== 0)(
  'runs no script as root that others can change, or whose folder or interpreter they can',
  async () => {
    const [ran, shell] = [join(fixture.folder, 'ran'), join(fixture.folder, 'shell')];
    const script = (interpreter: string) => `#!${interpreter}\ntouch ${ran}; echo up 1\n`;
    writeFileSync(shell, '#!/bin/sh\nexec /bin/sh "$@"\n');
    chmodSync(shell, 0o777);
    fixture.configure('open/placeholder.txt', '');
    chmodSync(join(fixture.configD, 'open'), 0o777);
    fixture.configure('open/inside', script('/bin/sh'), 0o755);
    fixture.configure('loose', script('/bin/sh'), 0o775);
    fixture.configure('handed', script(shell), 0o755);
    const refused = (path: string) => expect.stringContaining(`other than root can change ${path}:`);
    await expect
      .poll(() => control(pmcd, 'status'))
      .toMatchObject({
        'open.inside': refused(join(fixture.configD, 'open')),
        loose: refused(join(fixture.configD, 'loose')),
        handed: refused(shell),
      });
    expect(existsSync(ran)).toBe(false);

    chmodSync(join(fixture.configD, 'loose'), 0o755);
    await expect
      .poll(() => pmcd.values('openmetrics.loose.up').catch(() => undefined))
      .toEqual({ 'openmetrics.loose.up': { '': '1' } });
  },
);
