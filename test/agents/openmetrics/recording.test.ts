import { setTimeout as sleep } from 'node:timers/promises';
import { describe, expect, onTestFinished, test } from 'vitest';
import { Recording } from '../../pmda/recording.js';
import { freePort, type PrivatePmcd } from '../../private-pmcd.js';
import { AGAIN, control, Fixture } from './fixture.js';

function newFixture() {
  const fixture = new Fixture();
  onTestFinished(() => fixture.remove());
  return fixture;
}

function record(pmcd: PrivatePmcd, ...metrics: string[]) {
  const recording = new Recording(pmcd, 'archive', ...metrics);
  onTestFinished(() => recording.stop());
  return recording;
}

describe('pmlogger', { timeout: 60_000 }, () => {
  test('records an exporter that comes up after it, one that is added, and a metric that is gained', async () => {
    const [fixture, port] = [newFixture(), await freePort()];
    fixture.configure('late.url', `http://127.0.0.1:${port}/\n`);
    const pmcd = await fixture.ours();
    const recording = record(pmcd, 'openmetrics');
    await recording.waitForValue('openmetrics.control.debug', '0');
    expect((await control(pmcd, 'status')).late).toContain('ECONNREFUSED');
    let text = 'up 7\n';
    await fixture.serve((_, response) => response.end(text), port);
    await recording.waitForValue('openmetrics.late.up', '7');
    text += 'gained{k="v"} 8\n';
    await recording.waitForValue('openmetrics.late.gained', '0 k:v=8');
    fixture.source('added', 'up 9\n');
    await recording.waitForValue('openmetrics.added.up', '9');
  });

  test('records a metric that it names before its source has it', async () => {
    const fixture = newFixture();
    fixture.source('app', 'up 1\n');
    const pmcd = await fixture.ours({ args: ['-R', '1'] });
    const recording = record(pmcd, 'openmetrics.control.debug', 'openmetrics.app.errors');
    await recording.waitForValue('openmetrics.control.debug', '0');
    fixture.expose('app', 'up 1\nerrors 5\n');
    await recording.waitForValue('openmetrics.app.errors', '5');
  });

  test('records no wrong value when a METADATA line or the source changes a descriptor', async () => {
    const fixture = newFixture();
    const sized = (units: string, size: number) =>
      `# PCP5 size 1.2.3 u64 PM_INDOM_NULL instant ${units}\nsize ${size}\n`;
    fixture.source('ruled', 'queue 11\n', 'METADATA: queue u64 PM_INDOM_NULL instant count');
    fixture.source('told', sized('Kbyte', 2));
    const pmcd = await fixture.ours();
    const recording = record(pmcd, 'openmetrics');
    await recording.waitForValue('openmetrics.ruled.queue', '11');
    await recording.waitForValue('openmetrics.told.size', '2');
    fixture.source('ruled', 'queue 12\n', 'METADATA: queue double PM_INDOM_NULL instant count');
    fixture.configure('../../told.txt', sized('byte', 3072));
    await recording.waitForValue('openmetrics.ruled.queue', '12');
    await recording.waitForValue('openmetrics.told.size__v2', '3072');
    expect(await recording.values('openmetrics.ruled.queue')).toEqual(['11', '12']);
    expect(await recording.values('openmetrics.told.size')).toEqual(['2']);
    expect(await control(pmcd, 'status')).toMatchObject({
      ruled: expect.stringMatching(/^incomplete: .*queue__v2/),
      told: expect.stringMatching(/^incomplete: .*size__v2/),
    });
  });
});

describe('pminfo', { timeout: 120_000 }, () => {
  test('finds by name a metric that a source has just gained, and reads no other source for it', async () => {
    const fixture = newFixture();
    for (const name of ['app', 'other']) fixture.source(name, 'up 1\n');
    const pmcd = await fixture.ours({ args: ['-R', '60'] });
    await pmcd.values('openmetrics.app.up');
    fixture.expose('app', 'up 1\nfresh 2\n');
    expect(await pmcd.values('openmetrics.app.fresh')).toEqual({ 'openmetrics.app.fresh': { '': '2' } });
    expect((await control(pmcd, 'calls')).other).toBe('1');
  });

  test('has 5,000 metrics from one scrape, or one failure, and newer ones at once when it asks again', async () => {
    const fixture = newFixture();
    let [scrapes, isDown] = [0, false];
    const host = await fixture.serve((_, response) => {
      scrapes++;
      response.writeHead(isDown ? 503 : 200).end(Array.from({ length: 5000 }, (_, n) => `m${n} ${scrapes}\n`).join(''));
    });
    fixture.configure('wide.url', `http://${host}/\n`);
    const pmcd = await fixture.ours();
    await expect.poll(() => pmcd.values('openmetrics.wide.m0').catch(() => {}), { timeout: 20_000 }).toBeDefined();
    for (isDown of [false, true]) {
      const [before, start] = [scrapes, performance.now()];
      const values = Object.values(await pmcd.values('openmetrics.wide'));
      // A pause of 3 s closes the reuse window, which happens only on a busy host.
      expect(scrapes - before).toBeLessThanOrEqual(1 + (performance.now() - start) / 3000);
      expect(values).toHaveLength(5000);
      if (isDown) expect(values.at(-1)).toBe(AGAIN);
      else expect(values[0]).toEqual({ '': String(before + 1) });
    }
  });

  test('has no value from a scrape that another client caused over a second ago', async () => {
    const fixture = newFixture();
    fixture.source('app', 'a 1\nb 1\n');
    const pmcd = await fixture.ours();
    await pmcd.values('openmetrics.app.a');
    fixture.expose('app', 'a 2\nb 2\n');
    await sleep(1100);
    expect(await pmcd.values('openmetrics.app.b')).toEqual({ 'openmetrics.app.b': { '': '2' } });
  });
});
