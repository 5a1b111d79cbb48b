import { afterAll, expect, test } from 'vitest';
import { parseOptions } from '../../../src/agents/openmetrics/config/options.js';
import { AGAIN, control, Fixture } from './fixture.js';

const fixture = new Fixture();
afterAll(() => fixture.remove());

test('-r, -d and -c make a second agent, and -t bounds its scrapes', async () => {
  fixture.configure('../../prom/sources/app.url', fixture.expose('app', 'up 1\n'));
  fixture.configure('../../prom/sources/silent.url', `http://${await fixture.serve(() => {})}/`);
  const pmcd = await fixture.ours({ args: ['-r', 'prom', '-d', '150', '-c', 'sources', '-t1', '-nD', '--refresh=5'] });
  expect(await pmcd.values('prom.app')).toEqual({ 'prom.app.up': { '': '1' } });
  expect((await pmcd.client('pminfo', '-m', 'prom.app.up')).stdout).toContain('150.1.0');
  expect((await pmcd.values('prom.control.status'))['prom.control.status']).toMatchObject({
    silent: 'failed: timed out after 1000 ms',
  });
  expect(pmcd.log('prom')).toContain('Debug: app: read');
});

test('-t lets a source be slower than a fetch can wait', async () => {
  let [delay, count] = [0, 0];
  const host = await fixture.serve((_, response) => setTimeout(() => response.end(`up ${++count}\n`), delay));
  fixture.configure('slow.url', `http://${host}/`);
  const pmcd = await fixture.ours({ args: ['-t', '10'] });
  const value = async () => (await pmcd.values('openmetrics.slow.up'))['openmetrics.slow.up'];
  await value();
  delay = 3500;
  expect(await value()).toBe(AGAIN);
  await expect.poll(async () => (await control(pmcd, 'status')).slow, { timeout: 5000 }).toContain('go to the next');
  expect(await value()).toEqual({ '': String(count) });
});

test.each([
  ['-t soon', '-t takes seconds'],
  ['-R 1e9', '-R takes seconds'],
  ['-r a.b', '-r takes one word'],
  ['--usr pcp', '--usr'],
])('%s is refused', (line, reason) => {
  expect(() => parseOptions(line.split(' '))).toThrow(reason);
});
