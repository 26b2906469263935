import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';

const NAMES = ['chromium', 'chromium-browser', 'google-chrome', 'google-chrome-stable'];

/** The first Chromium on PATH, if there is one. */
export const CHROMIUM = NAMES.flatMap((name) =>
  (process.env.PATH ?? '').split(delimiter).map((folder) => join(folder, name)),
).find((path) => existsSync(path));

/**
 * VIEWER_FIREFOX=PATH runs the tests in that Firefox instead, over WebDriver BiDi.
 * Playwright turns Chromium's sandbox off, which lets it run as root. No name resolves, so nothing can leave.
 */
export async function launch() {
  const { chromium, firefox } = await import('playwright-core');
  const { VIEWER_FIREFOX } = process.env;
  if (VIEWER_FIREFOX) return firefox.launch({ channel: 'moz-firefox', executablePath: VIEWER_FIREFOX });
  return chromium.launch({ executablePath: CHROMIUM, args: ['--host-resolver-rules=MAP * ~NOTFOUND'] });
}
