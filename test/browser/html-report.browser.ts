import fs from 'node:fs';
import { pathToFileURL } from 'node:url';
import { chromium, type Browser, type BrowserContextOptions } from 'playwright-core';
import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest';
import type { Report } from '../../cli/findings/report.js';
import { render } from '../../cli/reporters/index.js';
import { plain } from '../../cli/terminal/colour.js';
import { hostileReport } from '../cli/samples.js';
import { scratch } from '../cli/scratch.js';
import { launchOptions } from './chromium.js';

const saved: Report = JSON.parse(fs.readFileSync(new URL('../cli/fixtures/report-v1.json', import.meta.url), 'utf8'));

let browser: Browser;
beforeAll(async () => {
  browser = await chromium.launch(launchOptions());
});
afterAll(() => browser.close());

async function open(report: Report, options: BrowserContextOptions = {}) {
  const html = await render('html', report, { paint: plain, inRepository: (file) => file });
  const url = pathToFileURL(scratch({ 'report.html': html }).at('report.html')).href;
  const page = await browser.newPage(options);
  onTestFinished(() => page.close());
  const mishaps: string[] = [];
  page.on('console', (message) => mishaps.push(message.text()));
  page.on('pageerror', (error) => mishaps.push(error.message));
  page.on('request', (request) => request.url() !== url && mishaps.push(request.url()));
  await page.goto(url);
  return { page, mishaps, shown: () => page.locator('.finding:visible header .place').allTextContents() };
}

test('the filters narrow the findings, alone and together', async () => {
  const { page, mishaps, shown } = await open(saved);
  expect(await shown()).toHaveLength(4);

  await page.getByLabel('package').selectOption('your code');
  await page.getByLabel('severity').selectOption('error');
  expect(await shown()).toEqual(['src/pause.mjs:4:5', 'src/page.ts:5:23']);
  expect(await page.locator('.file:visible').count()).toBe(2);

  await page.getByLabel('Search').fill('SETTIMEOUT once');
  expect(await shown()).toEqual(['src/pause.mjs:4:5']);
  expect(await page.locator('output').textContent()).toBe('1 of 4 shown');

  await page.getByLabel('rule').selectOption('forward-signal');
  expect(await page.getByText('No finding matches').isVisible()).toBe(true);

  await page.getByRole('button', { name: 'Clear' }).click();
  await page.getByText('4 of 4 shown').waitFor();
  await page.getByLabel('evidence').selectOption('seen at run time');
  expect(await shown()).toEqual(['node_modules/retry-lib/index.mjs:3:10']);
  expect(mishaps).toEqual([]);
});

test('without scripts it still shows every finding, chain and plot', async () => {
  const { page, shown } = await open(saved, { javaScriptEnabled: false });
  expect(await shown()).toHaveLength(4);
  expect(await page.locator('[data-rule=no-signal-gap] .chain li').count()).toBe(2);
  expect(await page.getByRole('img', { name: /40 listeners/ }).count()).toBe(2);
});

test.each([
  ['light', 'rgb(246, 247, 249)'],
  ['dark', 'rgb(16, 20, 25)'],
] as const)('it follows the %s scheme, and fits a phone', async (colorScheme, background) => {
  const { page } = await open(saved, { colorScheme, viewport: { width: 360, height: 800 } });
  expect(await page.evaluate('getComputedStyle(document.body).backgroundColor')).toBe(background);
  expect(await page.evaluate('document.documentElement.scrollWidth')).toBe(360);
});

test('markup in code, paths and names stays text', async () => {
  const { page, mishaps } = await open(hostileReport());
  expect(await page.locator('img').count()).toBe(0);
  expect(await page.locator('.file h2').textContent()).toContain('</script><img src=x');
  expect([await page.title(), mishaps]).toEqual(['abortlint report', []]);
});
