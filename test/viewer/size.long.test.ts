import { expect, it } from 'vitest';
import { LIMITS, MIB } from '../../src/base/limits.js';
import { getHead, headReply, noise, putBlob, putBlobReply } from '../support/cxdb.js';
import { pcapFile } from '../support/packets.js';
import { Talk } from '../support/traffic.js';
import { applyFilter, chosenField, describeInBrowser, html, listed, open, opened, soon } from './support.js';

describeInBrowser('the viewer at its limits', () => {
  it('keeps a late fault and its response, says what it left out, and draws only what is in view', async () => {
    const talk = new Talk();
    const exchanges = LIMITS.viewerMessages / 2 + 1000;
    for (let first = 0; first < exchanges; first += 1000) {
      const ids = Array.from({ length: 1000 }, (_, index) => first + index + 1);
      talk.send('client', Buffer.concat(ids.map((id) => getHead(id, id))));
      talk.send('server', Buffer.concat(ids.map((id) => headReply(id, id))));
    }
    talk.send('client', putBlob(0, noise(9), noise(32))).send('server', putBlobReply(0, noise(9)));
    const page = await open(await html(pcapFile(talk.close().packets)), { viewport: { width: 1920, height: 1080 } });
    expect(await opened(page)).toBe(102_001);
    expect(await page.innerText('.pair')).toContain('#102002');
    expect(await page.innerText('.count')).toBe('100,000 messages');
    expect(await page.innerText('.notices')).toMatch(/2,002 of 102,002 messages, none with a finding.*#99998.*-Y/);
    expect(await page.locator('.row').count()).toBeLessThan(200);
    await applyFilter(page, 'cxdb.context_id == 40000');
    expect(await listed(page)).toEqual([79_000, 80_000]);
  });

  it('shows the beginning of a 64 MiB blob, and says what is missing', async () => {
    const blob = Buffer.alloc(64 * MIB, noise(MIB));
    const talk = new Talk().send('client', putBlob(1, blob, noise(32)), 60_000);
    const text = await html(pcapFile(talk.close().packets));
    expect(text.length).toBeLessThan(2 * MIB);
    const page = await open(text);
    expect(await chosenField(page)).toBe('content_hash_b3_256');
    expect(await page.innerText('.message-findings')).toContain('(67,108,916 bytes) is too large to hold whole');
    expect(await page.innerText('.fields')).toContain('67,108,864 bytes');
    await page.click('.pairs [data-offset="52"]');
    expect(await chosenField(page)).toBe('raw_bytes');
    await page.$eval('.hex', (pane) => pane.scrollTo(0, pane.scrollHeight));
    await soon(() => page.innerText('.hex .rest')).toBe('… 66,846,772 bytes of 67,108,916 are left out');
  });
});
