import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import type { Browser, BrowserContextOptions, Page } from 'playwright-core';
import { afterAll, beforeAll, describe, expect, it, onTestFinished } from 'vitest';
import type { Input, RunOptions } from '../../src/api/index.js';
import { Capture } from '../../src/viewer/data/capture.js';
import { isRow, type Row } from '../../src/viewer/data/entry.js';
import { Search } from '../../src/viewer/data/search.js';
import { scratchFolder } from '../support/cli.js';
import { render } from '../support/report.js';
import { CHROMIUM, launch } from './chromium.js';

export const html = (input: Input, options: RunOptions = {}) => render(input, { ...options, format: 'html' });

/** What the page reads from a file, with no browser. */
export function unpack(text: string): Promise<Capture> {
  const blocks = [...text.matchAll(/<script type="text\/plain" data-block="(\w+)">([^<]*)</g)];
  return Capture.open((kind) =>
    blocks.filter((block) => block[1] === kind).map((block) => ({ textContent: block[2] })),
  );
}

export async function matchingRows(capture: Capture, filter: string): Promise<Row[]> {
  return (await new Search(capture, filter).run()).filter(isRow);
}

const VIEWPORT = { width: 1366, height: 768 };

let browser: Browser;

/** Tests that need Chromium. Without it they are skipped, or with REQUIRE_BROWSER=1 they fail. */
export function describeInBrowser(name: string, tests: () => void): void {
  if (!CHROMIUM && process.env.REQUIRE_BROWSER === '1') {
    it(name, () => expect.fail('REQUIRE_BROWSER=1, but there is no chromium or google-chrome on PATH'));
    return;
  }
  // Reporters may hide the console of a file in which nothing fails.
  if (!CHROMIUM) process.stderr.write(`Skipped the browser tests of ${name}: no chromium or google-chrome on PATH\n`);
  describe.skipIf(!CHROMIUM)(name, () => {
    beforeAll(async () => {
      browser = await launch();
    });
    afterAll(() => browser?.close());
    tests();
  });
}

interface Settings extends BrowserContextOptions {
  fragment?: string;
  /** The test expects complaints on the console, or a page that does not start. */
  isBroken?: boolean;
}

/** A page for the file, on disk. It notes each request, dialog and line of the console as a complaint. */
async function watchedPage(folder: string, text: string, settings: BrowserContextOptions) {
  const path = join(folder, 'report.html');
  writeFileSync(path, text);
  const url = pathToFileURL(path).href;
  const page = await browser.newPage({ viewport: VIEWPORT, ...settings });
  const complaints: string[] = [];
  page.on('request', (request) => request.url().startsWith(url) || complaints.push(`request ${request.url()}`));
  page.on('console', (message) => complaints.push(message.text()));
  page.on('pageerror', (error) => complaints.push(String(error)));
  page.on('dialog', (dialog) => complaints.push(`dialog ${dialog.message()}`) && dialog.dismiss());
  return { page, url, complaints };
}

/** Opens the file on a page of its own. The test fails on any complaint. */
export async function open(text: string, { fragment = '', isBroken = false, ...settings }: Settings = {}) {
  const { page, url, complaints } = await watchedPage(scratchFolder(), text, settings);
  onTestFinished(async () => {
    await page.close();
    if (!isBroken) expect(complaints).toEqual([]);
  });
  await page.goto(url + fragment);
  if (!isBroken) await page.waitForSelector('[data-ready]');
  return page;
}

/** One file and one page for many tests, since both are costly. Each call loads the file afresh. */
export function sharedPage(write: () => Promise<string>): (fragment?: string, width?: number) => Promise<Page> {
  let shared: Awaited<ReturnType<typeof watchedPage>> | undefined;
  let folder: string | undefined;
  let loads = 0;
  afterAll(() => folder && rmSync(folder, { recursive: true }));
  return async (fragment = '', width = VIEWPORT.width) => {
    folder ??= mkdtempSync(join(tmpdir(), 'binproto-viewer-'));
    shared ??= await watchedPage(folder, await write(), {});
    const { page, url, complaints } = shared;
    onTestFinished(() => expect(complaints.splice(0)).toEqual([]));
    await page.setViewportSize({ ...VIEWPORT, width });
    // With another query the browser loads the file again, which a new fragment alone would not make it do.
    await page.goto(`${url}?${++loads}${fragment}`);
    await page.waitForSelector('[data-ready]');
    return page;
  };
}

export async function press(page: Page, ...keys: string[]): Promise<void> {
  for (const key of keys) await page.keyboard.press(key);
}

/** For what the page does a moment after an action. */
export const soon = <T>(read: () => Promise<T>) => expect.poll(read, { timeout: 30_000 });

export const texts = (page: Page, selector: string) => page.locator(selector).allTextContents();

/** The number of the message whose tree is shown. */
export const opened = async (page: Page) => Number(/\d+/.exec(await page.innerText('.summary h2'))?.[0]);

export const chosenField = async (page: Page) => (await texts(page, '.fields [aria-selected=true] .label')).join();

export const markedHex = async (page: Page) => (await texts(page, '.pairs .marked')).join('');

export async function applyFilter(page: Page, filter: string): Promise<void> {
  await page.fill('#filter', filter);
  await page.press('#filter', 'Enter');
  await page.waitForSelector('.count[aria-busy=false]');
}

/** The numbers in the list, read by scrolling through it. */
export function listed(page: Page): Promise<number[]> {
  return page.$eval('.messages', async (list) => {
    const numbers = new Set<number>();
    for (let top = 0; top < list.scrollHeight; top += list.clientHeight) {
      list.scrollTop = top;
      list.dispatchEvent(new Event('scroll'));
      for (const cell of list.querySelectorAll('.number')) numbers.add(Number(cell.textContent));
    }
    return [...numbers];
  });
}
