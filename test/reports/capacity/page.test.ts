import { execFileSync } from 'node:child_process';
import { mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import fc from 'fast-check';
import { chromium, type Browser, type Page } from 'playwright-core';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { storageArchive } from '../../../scripts/archives/storage.js';
import { writeArchive, type Archive, type ArchiveSample } from '../../../scripts/archives/write.js';
import { History } from '../../../src/reports/capacity/forecast/history.js';
import { gapsAmong, spansBetween } from '../../../src/reports/output/page/gaps.js';
import { cli, scratchFolder } from '../../cli.js';

const HOSTILE = '</td><img/src=x/onerror=alert(1)>&amp;';
const LONG = 'vg_production_database_cluster-thinpool_for_virtual_machines-tpool';
const [PHONE, LAPTOP] = [360, 1280];
const folder = scratchFolder();
const farm = join(folder, 'farm');
let browser: Browser;
let pages = 0;

function host(name: string, pools: [string, string], change = (archive: Archive) => archive) {
  mkdirSync(join(farm, name), { recursive: true });
  const archive = storageArchive({ host: name, days: 20, pools, gibPerDay: name === 'b' ? 30 : 15 });
  return writeArchive(join(farm, name, '20260901'), change(archive));
}

async function open(...args: string[]) {
  const { stdout, status } = await cli(['capacity', '--format', 'html', ...args]);
  const file = join(folder, `${pages++}.html`);
  writeFileSync(file, stdout);
  const page = await browser.newPage({ viewport: { width: LAPTOP, height: 720 } });
  const events: string[] = [];
  page.on('request', (request) => events.push(request.url())).on('console', (message) => events.push(message.text()));
  await page.goto(pathToFileURL(file).href);
  expect(events).toEqual([pathToFileURL(file).href]);
  return { page, status };
}

const column = (page: Page, heading: string) => page.locator(`td[data-label="${heading}"]`).allTextContents();
const boxOf = async (page: Page, selector: string) => (await page.locator(selector).first().boundingBox())!;

/** Any text that leaves the window or its cell, is too small to read, or lies on another label. */
const FLAWS = `[...document.querySelectorAll('td, th, p, li, h1, figcaption, text')].filter((element) => {
  const range = document.createRange();
  range.selectNodeContents(element);
  const [text, own] = [range, element].map((each) => each.getBoundingClientRect());
  if (text.width === 0) return false;
  const next = element.matches('text') && [...element.parentNode.querySelectorAll('text')].some((other) => {
    const box = other.getBoundingClientRect();
    return other !== element && box.left < own.right && own.left < box.right && Math.abs(box.top - own.top) < 9;
  });
  return next || text.left < 0 || text.right > Math.min(innerWidth, own.right + 1) || text.height < 10;
}).map((element) => element.textContent)`;

async function expectNothingCut(page: Page) {
  for (const width of [320, PHONE, 600, 768, 1024, 1240, LAPTOP, 1440]) {
    await page.setViewportSize({ width, height: 720 });
    const [flaws, scrolls] = [await page.evaluate(FLAWS), await page.evaluate('document.documentElement.scrollWidth')];
    expect({ flaws, width: scrolls }).toEqual({ flaws: [], width });
  }
}

beforeAll(async () => {
  const executablePath = execFileSync('sh', ['-c', 'command -v chromium'], { encoding: 'utf8' }).trim();
  browser = await chromium.launch({ executablePath });
}, 60_000);
afterAll(() => browser.close());

test('is one file with the verdict first, the forecast drawn, and names as text', async () => {
  const { page, status } = await open('-a', host('<b>', [HOSTILE, 'calm']));
  expect(status).toBe(0);
  expect(await page.title()).toBe('Capacity of <b>');
  expect(await page.locator('img, script, b').count()).toBe(0);
  expect(await page.locator('.verdict').innerText()).toMatch(/^WARNING\n.*&amp; \(thin-data\): 70.0% full, 20.0 days/);
  expect(await page.locator('.verdict + p').innerText()).toMatch(/warning at 85% full or 30 days left.*defaults/);
  expect(await column(page, 'Store')).toEqual([HOSTILE, 'calm']);
  expect(await column(page, 'State')).toEqual(['warning', 'ok']);

  const figures = page.locator('figure');
  expect(await figures.locator('figcaption').allTextContents()).toEqual([
    `${HOSTILE}, thin-data`,
    'calm, thin-data',
    expect.stringMatching(/^vg0-..:0$/),
    expect.stringMatching(/^vg0-..:0$/),
  ]);
  expect(await figures.first().locator('p').innerText()).toMatch(
    /^Full on 2026-10-1.( [\d:]+)? \(between .* and .*\)\. Growing 15/,
  );
  // Twenty days of data and twenty to go.
  const [used, forecast, range] = await Promise.all(['.used', '.forecast', '.range'].map((each) => boxOf(page, each)));
  expect(
    await page.evaluate(
      `['.used', '.forecast'].map((each) => document.querySelector(each).getBBox().width).reduce((a, b) => a / b)`,
    ),
  ).toBeCloseTo(1, 1);
  expect(forecast.x).toBeGreaterThan(used.x + 100);
  expect(range.width).toBeGreaterThan(100);
  expect(await figures.last().locator('.cells').count()).toBe(8);
  expect(await figures.last().textContent()).toContain('≥ 100ms');
  expect(await page.locator('.gap').count()).toBe(0);
  await expectNothingCut(page);
}, 60_000);

test("shows a farm's worst first and its unread hosts, and cuts no cell", async () => {
  host('a.storage.eu-north-1.example.org', [LONG, 'calm']);
  host('b', ['hasty', 'calm']);
  mkdirSync(join(farm, 'broken'));
  for (const suffix of ['0', 'meta', 'index']) writeFileSync(join(farm, `broken/20260901.${suffix}`), 'no archive');
  const { page, status } = await open('-a', farm, '-w', '30d', '-c', '2W,99%');
  expect(status).toBe(2);
  expect(await page.locator('.verdict').innerText()).toMatch(/^CRITICAL\nb:hasty.*broken/s);
  expect(await page.locator('.verdict + p').innerText()).toBe(
    'Thresholds: warning at 30 days left; critical at 99% full or 14 days left.',
  );
  expect((await column(page, 'Store'))[0]).toBe('hasty');
  expect(await page.locator('tr.unknown').innerText()).toMatch(/^broken\s+\S/);
  const tops = await Promise.all(['.verdict', 'table', 'figure'].map(async (each) => (await boxOf(page, each)).y));
  expect(tops).toEqual(tops.toSorted((one, other) => one - other));
  await expectNothingCut(page);
}, 60_000);

test.each(['a mark', 'no mark'])(
  'draws a gap with %s as a gap',
  async (kind) => {
    const archive = host('gap', ['one', 'two'], ({ samples, ...rest }) => ({
      ...rest,
      samples: samples.toSpliced(5 * 24 + 1, 5 * 24 - 1, ...(kind === 'a mark' ? ['gap' as const] : [])),
    }));
    const { page } = await open('-a', archive);
    const spans = (figure: string, selector: string) =>
      page.evaluate<
        number[][]
      >(`[...[...document.querySelectorAll('figure')].at(${figure}).querySelectorAll('${selector}')]
      .map((path) => path.getBBox()).map(({ x, width }) => [x, x + width].map(Math.round))`);
    const [before, after] = await spans('0', '.used');
    expect(await spans('0', '.gap')).toEqual([[before[1], after[0]]]);
    expect(after[0] / before[1]).toBeCloseTo(2, 1);
    expect(await spans('-1', '.gap')).toEqual([[250, 500]]);
    expect(await page.locator('figure').last().innerText()).toContain('No data');
    rmSync(join(farm, 'gap'), { recursive: true });
  },
  60_000,
);

test('never calls a pool at 99.5% ok for lack of a threshold', async () => {
  const archive = host('full', ['pool', 'other'], ({ samples, ...rest }) => ({
    ...rest,
    samples: (samples as ArchiveSample[]).map(({ time }) => ({
      time,
      values: { 'dmthin.pool.data.used_bytes': { pool: 995e9 }, 'dmthin.pool.data.total_bytes': { pool: 1e12 } },
    })),
  }));
  for (const [args, state] of [
    [[], 'critical'],
    [['-w', '30d', '-T', '-0'], 'nearly full'],
  ] as const) {
    const { page, status } = await open('-a', archive, ...args);
    expect([status, await column(page, 'State')]).toEqual([0, [state]]);
    expect(await page.locator('.verdict strong').innerText()).toBe(state.toUpperCase());
  }
}, 60_000);

test('takes neither thinning nor a change of interval for a gap', () => {
  const usages = fc.array(fc.nat(1000), { minLength: 1, maxLength: 50 });
  fc.assert(
    fc.property(usages, fc.integer({ min: 20, max: 3000 }), fc.constantFrom(1, 6, 60), (values, count, slower) => {
      const history = new History(240);
      for (let index = 0, time = 0; index < count; index++) {
        time += 60e6 * (index < count / 2 ? slower : 1);
        history.add({ time, usedBytes: values[index % values.length], totalBytes: 1000 });
      }
      expect(gapsAmong(spansBetween(history.points().map(({ time }) => time)))).toEqual([]);
    }),
    { seed: 1, numRuns: 300 },
  );
});
