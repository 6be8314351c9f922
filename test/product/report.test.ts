import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { afterAll, beforeAll, describe, expect, it, onTestFinished } from 'vitest';
import { dumpFile, MARKUP, salesFile, tradesFile, transfersFile, waitsFile } from '../report/support.ts';
import { cliOnNewLake } from '../support/cli.ts';
import { launchChromium } from './browser.ts';

const PHONE = { width: 360, height: 740 };
const SYMBOL = '<IMG SRC=X>';

const folder = mkdtempSync(join(tmpdir(), 'firnlake-test-'));
let browser;
let filling;

beforeAll(async () => {
  browser = await launchChromium();
});

afterAll(async () => {
  await browser?.close();
  rmSync(folder, { recursive: true, force: true });
});

/** The page of a lake in which markup stands wherever a user's text can. Written once. */
function filledPage() {
  filling ??= (async () => {
    const cli = cliOnNewLake();
    const minutes = (symbol, count) =>
      Array.from({ length: count }, (_, minute) => [symbol, Date.UTC(2025, 0, 1, 0, minute), 100.5 + minute, 2]);
    await cli.json('market', 'ingest', tradesFile([...minutes('BTCUSD', 30), ...minutes(SYMBOL, 1)]));
    await cli.json('addresses', 'ingest', dumpFile('2025-01-01', [['<script>', 20]]));
    await cli.json(
      'addresses',
      'ingest',
      dumpFile('2025-01-02', [
        ['<script>', 21],
        [MARKUP.repeat(9), 1],
      ]),
    );
    await cli.json('balances', 'run', '--source', transfersFile([['2025-01-01', 0, 1, 10n ** 30n]]));
    await cli.json('gas', 'train', waitsFile());
    const sale = ['2025-01-01', 'A', MARKUP, 2, 1.25];
    await cli.json('sales', 'ingest', salesFile([sale, ['2025-01-01', 'B', '', MARKUP, 1]], '<img src=x>.csv'));
    await cli.run('sales', 'ingest', salesFile([['2025-01-01', 'B', '', '<img src=y>', 1]]));
    return (await cli.json('report', '--out', join(folder, 'filled.html'))).file;
  })();
  return filling;
}

/** Opens a page without a network, and fails the test if it logs, throws, alerts or asks for anything. */
async function open(path, options = {}) {
  const page = await browser.newPage({ offline: true, ...options });
  const url = pathToFileURL(path).href;
  const trouble = [];
  page.on('console', (message) => trouble.push(message.text()));
  page.on('pageerror', (error) => trouble.push(error.message));
  page.on('dialog', (dialog) => trouble.push('dialog') && dialog.dismiss());
  page.on('request', (request) => request.url() !== url && trouble.push(request.url()));
  onTestFinished(async () => {
    await page.close();
    expect(trouble).toEqual([]);
  });
  await page.goto(url);
  return page;
}

async function tipOver(page, section) {
  const chart = page.locator(`#${section} .chart:visible`);
  await chart.locator('svg').hover();
  return (await chart.locator('.tip').innerText()).replace(/\s+/g, ' ');
}

const sidewaysScroll = (page) => page.evaluate(() => document.documentElement.scrollWidth - window.innerWidth);

describe('the report page in Chromium', () => {
  it('draws a chart for every pipeline, with its values in a tooltip', async () => {
    const page = await open(await filledPage());
    expect(await tipOver(page, 'market')).toMatch(/^BTCUSD · KRAKEN UTC 1 Jan 2025, 00:\d\d Open 1\d\d.5 .* Volume 2$/);
    expect(await tipOver(page, 'addresses')).toBe('2 Jan 2025 Added 2 Changed 0 Removed 0');
    expect(await tipOver(page, 'balances')).toBe('1 Jan 2025 Transfers 1');
    expect(await tipOver(page, 'sales')).toBe('1 Jan 2025 Sales 2.5');
    expect(await tipOver(page, 'gas')).toMatch(/^(1 gwei Expected 10|50 gwei Expected 1) min/);
    // A candle and a volume bar for each minute.
    expect(await page.locator('#market .chart:visible svg path').count()).toBeGreaterThanOrEqual(60);
  });

  it("shows a user's markup as text, in lists, tables, buttons and tooltips", async () => {
    const page = await open(await filledPage());
    expect(await page.locator('#addresses').innerText()).toMatch(/<script>\s+21/);
    expect(await page.locator('#sales').innerText()).toContain(MARKUP);
    expect(await page.locator('#runs').innerText()).toContain('<img src=x>.csv');
    expect(await page.locator('#runs').innerText()).toContain('<img src=y>');
    await page.getByRole('button', { name: /^<IMG/ }).click();
    expect(await tipOver(page, 'market')).toMatch(/^<IMG ?SRC=X> · KRAKEN/);
    expect(await page.locator('img').count()).toBe(0);
    expect(await page.locator('script').count()).toBe(1);
  });

  it('fits a phone, also when it was opened wider', async () => {
    const page = await open(await filledPage());
    await page.locator('#gas svg').waitFor();
    await page.setViewportSize(PHONE);
    await expect.poll(() => sidewaysScroll(page), { timeout: 20_000 }).toBe(0);
    expect((await page.locator('#gas svg').boundingBox()).width).toBeGreaterThan(PHONE.width * 0.75);
  });

  it('follows the system from light to dark, charts included', async () => {
    const page = await open(await filledPage(), { colorScheme: 'light' });
    const labelBrightness = async () =>
      Number.parseInt((await page.locator('#sales svg text').first().getAttribute('fill')).slice(1, 3), 16);
    expect(await labelBrightness()).toBeLessThan(128);
    await page.emulateMedia({ colorScheme: 'dark' });
    await expect.poll(labelBrightness, { timeout: 20_000 }).toBeGreaterThan(128);
  });

  it('says how to fill each part of an empty lake', async () => {
    const { file } = await cliOnNewLake().json('report', '--out', join(folder, 'empty.html'));
    const page = await open(file, { viewport: PHONE });
    const commands = await page.locator('.invitation code').allInnerTexts();
    expect(commands.map((command) => command.split(' ')[1]).join()).toBe('market,addresses,balances,sales,gas,demo');
    expect(await sidewaysScroll(page)).toBe(0);
  });
});
