import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { fixture, scratchFolder } from '../support/cli.js';
import { appendTurn } from '../support/cxdb.js';
import { pcapFile } from '../support/packets.js';
import { HOSTILE, SCRIPTED, scriptedCapture } from '../support/scripted.js';
import { Talk } from '../support/traffic.js';
import { describeInBrowser, html, open, opened, soon, texts } from './support.js';

const MARKUP = '</script><script>alert(1)</script><img src=x.png onerror=alert(2)><!--';
const UNPRINTABLE = /[\p{Cc}\p{Cs}\p{Bidi_Control}\u2028]/u;

/** Nothing that the text spells became an element, and no control character reached the page. */
async function expectOnlyText(page): Promise<void> {
  expect(await page.locator('.app :is(script, img, a, iframe)').count()).toBe(0);
  expect(await page.textContent('.app')).not.toMatch(UNPRINTABLE);
}

describeInBrowser('hostile text in the viewer', () => {
  it('stays text in types, summaries, findings, gates and the name of the file', async () => {
    const all = [MARKUP, ...HOSTILE];
    const path = join(scratchFolder(), '<img src=x.png>"&\u202e.pcap');
    const scripts = all.map((text) => ({ type: text, info: text, findings: [['error', text, `scripted.${text}`]] }));
    writeFileSync(path, scriptedCapture(scripts));
    const filter = `msg.info != "${MARKUP}!"`;
    const page = await open(await html(path, { ...SCRIPTED, filter, failIf: [filter] }));
    await page.keyboard.press('s');
    expect(await page.title()).toContain('<img src=x.png>"&\\u202e.pcap');
    for (const place of ['header', '.gate', '.findings', '.messages', '.message-findings', '.steps'])
      expect(await page.textContent(place), place).toContain(MARKUP);
    for (let number = 1; number <= all.length; number++) {
      await soon(() => opened(page)).toBe(number);
      await expectOnlyText(page);
      await page.keyboard.press('ArrowDown');
    }
    expect(await page.textContent('.messages')).toContain('\\u0000\\u0008\\u001b[31m\\u0085\\ud800');
  });

  it('stays text in the names and values of fields', async () => {
    const text = `${MARKUP}\u202e\u001b`;
    const string = [0xd9, Buffer.byteLength(text), ...Buffer.from(text)];
    const talk = new Talk().send('client', appendTurn(1, Buffer.from([0x81, ...string, ...string])));
    const page = await open(await html(pcapFile(talk.packets)));
    for (const key of ['Enter', 'End', 'ArrowUp', 'ArrowUp']) await page.keyboard.press(key);
    await page.click('.tab:text-is("Value")');
    const spelt = `${MARKUP}\\u202e\\u001b`;
    expect(await texts(page, '.fields [aria-selected=true] .label, .whole-value pre')).toEqual([spelt, spelt]);
    await page.click('text=Filter on this');
    await soon(() => page.innerText('.count')).toBe('1 of 1 message');
    await expectOnlyText(page);
  });

  it('stays text in the fragment', async () => {
    const fragment = `#1&filter=${encodeURIComponent(MARKUP)}%ff%`;
    const page = await open(await html(fixture('cxdb/spec-hello.pcap')), { fragment });
    expect(await page.isVisible('.mistake')).toBe(true);
    await expectOnlyText(page);
  });

  it('could neither run nor fetch, if it did get into the file', async () => {
    const planted = '<script>document.title = "ran"</script><img src="beside.png">';
    const text = (await html(fixture('cxdb/spec-hello.pcap'))).replace('<body>', `<body>${planted}`);
    const page = await open(text, { isBroken: true });
    await page.waitForSelector('[data-ready]');
    expect(await page.title()).toBe('spec-hello.pcap · binproto-dissect');
    const refused = await page.evaluate(() => {
      const violation = new Promise((resolve) =>
        addEventListener('securitypolicyviolation', (event) => resolve(event.effectiveDirective)),
      );
      document.querySelector('img').src = 'other.png';
      return violation;
    });
    expect(refused).toBe('img-src');
    await expect(page.evaluate('document.body.innerHTML = "<b>"')).rejects.toThrow('TrustedHTML');
  });

  it('gives the verdict where scripts are blocked, and says when the file is damaged', async () => {
    const text = await html(fixture('cxdb/faults.pcap'), { failOn: 'error' });
    const blocked = await open(text, { isBroken: true, javaScriptEnabled: false });
    expect(await blocked.innerText('body')).toMatch(/--fail-on error failed.*missing_field.*scripts are blocked/s);
    const damaged = await open(text.replace('data-block="heads">', '$&AAAA'), { isBroken: true });
    await soon(() => damaged.innerText('body')).toContain('It is damaged');
  });
});
