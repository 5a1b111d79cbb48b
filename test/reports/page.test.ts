import { execFileSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { chromium } from 'playwright-core';
import { expect, onTestFinished, test } from 'vitest';
import { storageArchive } from '../../scripts/archives/storage.js';
import { writeArchive } from '../../scripts/archives/write.js';
import { outputOf, scratchFolder } from '../cli.js';

const HOSTILE = '</td><img/src=x/onerror=alert(1)>&amp;';
const folder = scratchFolder();

test('shows in Chromium as one file, with its charts drawn and its names as text', async () => {
  const archive = writeArchive(
    join(folder, 'host'),
    storageArchive({ host: '<b>', days: 20, pools: [HOSTILE, 'calm'], gibPerDay: 15 }),
  );
  const file = join(folder, 'page.html');
  writeFileSync(file, await outputOf('capacity', '-a', archive, '--format', 'html'));

  const executablePath = execFileSync('sh', ['-c', 'command -v chromium'], { encoding: 'utf8' }).trim();
  const browser = await chromium.launch({ executablePath });
  onTestFinished(() => browser.close());
  const page = await browser.newPage({ viewport: { width: 400, height: 800 } });
  const events: string[] = [];
  page.on('request', (request) => events.push(request.url())).on('console', (message) => events.push(message.text()));
  await page.goto(pathToFileURL(file).href);

  expect(events).toEqual([pathToFileURL(file).href]);
  expect(await page.title()).toBe('Capacity of <b>');
  expect(await page.locator('img, script, b').count()).toBe(0);
  expect(await page.locator('tbody tr').first().locator('td').allTextContents()).toEqual([
    ...[HOSTILE, 'thin-data', '700.0 GiB', '1000.0 GiB', '70.0', '2.0 TiB', '15.0 GiB', '20.0', '2026-10-11', 'ok'],
  ]);
  const figures = page.locator('figure');
  expect(await figures.locator('figcaption').allTextContents()).toEqual([
    `${HOSTILE}, thin-data`,
    'calm, thin-data',
    expect.stringMatching(/^vg0-..:0$/),
    expect.stringMatching(/^vg0-..:0$/),
  ]);
  expect((await figures.first().locator('path[stroke-dasharray]').first().boundingBox())!.width).toBeGreaterThan(100);
  expect(await figures.last().locator('path').count()).toBeGreaterThan(300);
  expect(await figures.last().textContent()).toContain('≥ 100ms');
  expect(await page.evaluate('document.documentElement.scrollWidth')).toBe(400);
}, 60_000);
