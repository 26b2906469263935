// Measures the viewer for docs/performance.md: node test/viewer/bench.js [COPIES of the CXDB session]...
import { mkdtempSync, rmSync, statSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { amplified, saved } from '../bench/captures.js';
import { measure } from '../bench/measure.js';
import { launch } from './chromium.js';

const BIN = fileURLToPath(new URL('../../bin/binproto-dissect.js', import.meta.url));
const RUNS = 3;
const FILTERS = [
  'msg.latency_ms > 1',
  'cxdb.context_id == 3',
  'cxdb.payload_bytes.user_input.text matches "a.*z"',
  'request.cxdb.context_id == 3',
];

const percentile = (values, share) => values.toSorted((a, b) => a - b)[Math.floor(share * values.length)];

/** In the page: the milliseconds from each step to the next frame. */
async function frameTimes(kind) {
  const list = document.querySelector('.messages');
  const times = [];
  for (let step = 0; step < 200; step++) {
    const started = performance.now();
    if (kind === 'scroll') list.scrollTop = (list.scrollHeight * ((step * 37) % 200)) / 200;
    else list.dispatchEvent(new KeyboardEvent('keydown', { key: 'ArrowDown' }));
    await new Promise(requestAnimationFrame);
    times.push(performance.now() - started);
  }
  return times;
}

/** In the page: the milliseconds from Enter to the frame after the list has changed. */
async function filterTime(filter) {
  const started = performance.now();
  const input = document.querySelector('#filter');
  input.value = filter;
  input.dispatchEvent(new KeyboardEvent('keydown', { key: 'Enter' }));
  do await new Promise(requestAnimationFrame);
  while (document.querySelector('.count').ariaBusy === 'true');
  return performance.now() - started;
}

/** Each call gives the CPU seconds of the page's main thread since the last. A busy machine changes them little. */
async function cpuClock(page) {
  const session = await page.context().newCDPSession(page);
  await session.send('Performance.enable', { timeDomain: 'threadTicks' });
  let last = 0;
  return async () => {
    const { metrics } = await session.send('Performance.getMetrics');
    const before = last;
    last = metrics.find(({ name }) => name === 'ThreadTime').value;
    return last - before;
  };
}

async function measureOnce(capture, file, browser) {
  const written = await measure([process.execPath, BIN, capture, '-q', '--report', `html=${file}`], ['\n']);
  const figures = { 'file, MB': statSync(file).size / 1e6, 'write, s': written.seconds, 'peak, MB': written.megabytes };
  const page = await browser.newPage({ viewport: { width: 1920, height: 1080 } });
  const cpu = await cpuClock(page);
  const started = performance.now();
  await page.goto(pathToFileURL(file).href);
  await page.waitForSelector('[data-ready]');
  figures['open, s'] = (performance.now() - started) / 1000;
  figures['open, CPU s'] = await cpu();
  figures['messages held'] = Number((await page.textContent('.count')).split(' ')[0].replace(/\D/g, ''));
  for (const kind of ['scroll', 'arrow key']) {
    const times = await page.evaluate(frameTimes, kind);
    figures[`${kind}, CPU ms`] = (1000 * (await cpu())) / times.length;
    figures[`${kind}, median ms`] = percentile(times, 0.5);
    figures[`${kind}, p95 ms`] = percentile(times, 0.95);
  }
  for (const filter of FILTERS) {
    figures[`${filter}, s`] = (await page.evaluate(filterTime, filter)) / 1000;
    figures[`${filter}, CPU s`] = await cpu();
  }
  await page.close();
  return figures;
}

const folder = mkdtempSync(join(tmpdir(), 'binproto-viewer-'));
const browser = await launch();
try {
  for (const copies of process.argv.length > 2 ? process.argv.slice(2).map(Number) : [21, 100]) {
    const capture = saved(`cxdb-${copies}`, amplified('cxdb', copies));
    const runs = [];
    while (runs.length < RUNS) runs.push(await measureOnce(capture, join(folder, 'viewer.html'), browser));
    console.log(`${copies} copies, the median of ${RUNS} runs`);
    for (const name of Object.keys(runs[0])) {
      const values = runs.map((run) => run[name]);
      console.log(`  ${name}: ${Number(percentile(values, 0.5).toFixed(2))}`);
    }
  }
} finally {
  await browser.close();
  rmSync(folder, { recursive: true });
}
