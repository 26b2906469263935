// The page as it is used by someone who opens the report of a failed build.
import type { Page } from 'playwright-core';
import { expect, it } from 'vitest';
import { fixture } from '../support/cli.js';
import { appendTurn, getHead, headReply, noise, putBlob } from '../support/cxdb.js';
import { pcapFile } from '../support/packets.js';
import { report } from '../support/report.js';
import { Talk } from '../support/traffic.js';
import {
  chosenField,
  describeInBrowser,
  html,
  listed,
  markedHex,
  open,
  opened,
  press,
  sharedPage,
  soon,
  texts,
} from './support.js';

const INCIDENT = fixture('sessions/incident.pcap');
const LONG_GATE = `msg.latency_ms > 40 && first.cxdb.client_tag != "${'a long name '.repeat(40)}"`;

/** #1 has a wrong hash and trailing bytes. Then the capture lacks a request. */
function twoFaultsAndAGap(): Buffer {
  const request = Buffer.concat([appendTurn(1, Buffer.from([0x80])), Buffer.from('abcdef', 'hex')]);
  request.writeUInt32LE(request.length - 16);
  noise(32).copy(request, request.length - 3 - 4 - 1 - 4 - 32);
  const talk = new Talk().send('client', request).send('client', getHead(2)).send('server', headReply(2));
  talk.withhold('client', getHead(3));
  talk.send('server', headReply(3)).send('client', getHead(4)).send('server', headReply(4));
  return pcapFile(talk.packets);
}

/** Those of the elements that are cut off, by their own width or by that of the window. */
function cutOff(page: Page, selector: string): Promise<string[]> {
  return page.$$eval(selector, (elements) =>
    elements
      .filter((element) => {
        const { right } = element.getBoundingClientRect();
        const room = element.closest('.card, .pane, .verdicts').getBoundingClientRect().right;
        return element.scrollWidth > element.clientWidth + 1 || right > Math.min(room, innerWidth);
      })
      .map((element) => element.outerHTML),
  );
}

const focused = (page: Page) =>
  page.evaluate(() => document.activeElement.closest('.card, .verdicts, header, .scroller.messages')?.className);

describeInBrowser('the viewer on a failed build', () => {
  const openIncident = sharedPage(() => html(INCIDENT, { failOn: 'warning', failIf: [LONG_GATE] }));
  const openFaults = sharedPage(() =>
    html(twoFaultsAndAGap(), { failIf: ['finding.code == "trailing_bytes"', 'finding.code == "tcp.gap"'] }),
  );
  const openCasper = sharedPage(() => html(fixture('casper/faults.pcap')));

  it('opens at a nested field, and marks the bytes of a malformed message', async () => {
    const page = await openCasper('#21');
    const { messages } = await report(fixture('casper/faults.pcap'));
    expect(await chosenField(page)).toBe('body_hash');
    expect(await markedHex(page)).toBe(messages[20].values.transaction.header.body_hash);
    await page.click('.findings code:text-is("malformed")');
    await soon(() => markedHex(page)).toBe('096a9d6f8c7e3c48189ee3c3765d0bfdee526f4480');
  });

  it("chooses the field of a gate's or a funnel's code, not another finding's", async () => {
    const page = await openFaults();
    expect(await chosenField(page)).toBe('content_hash_b3_256');
    await page.click('.gate .link:text-is("#1")');
    await soon(() => markedHex(page)).toBe('abcdef');
    await page.click('.findings tr:has-text("cxdb.hash_mismatch") button');
    await soon(() => chosenField(page)).toBe('content_hash_b3_256');
    await page.click('.findings tr:has-text("trailing_bytes") button');
    await soon(() => markedHex(page)).toBe('abcdef');
  });

  it('names a gap that fails a gate, gives it an address, and reaches it with n', async () => {
    const page = await openFaults();
    await page.click('.gate .link:text-is("tcp.gap on stream 0")');
    await soon(() => page.innerText('.message-head')).toMatch(/On stream 0.*tcp\.gap/s);
    await soon(async () => page.url()).toMatch(/#finding-\d$/);
    await openFaults(new URL(page.url()).hash);
    expect(await page.innerText('.message-findings')).toContain('tcp.gap');
    await press(page, 'Home', 'n');
    await soon(() => page.innerText('.message-findings')).toContain('tcp.gap');
  });

  it('opens at a dropped request, and counts, lists and steps to late findings', async () => {
    const page = await openIncident();
    expect(await opened(page)).toBe(29);
    expect(await page.innerText('.message-findings')).toContain('request_dropped');
    await press(page, 'n');
    await soon(() => opened(page)).toBe(32);
    await page.click('header .pill.note');
    await soon(() => listed(page)).toEqual([29, 32]);
    expect(await texts(page, '.messages .lone')).toEqual([expect.stringContaining('delayed ACK')]);
  });

  it('marks a late error in the traffic chart, where its request was sent', async () => {
    const page = await openIncident();
    expect(await page.locator('.column:has(.icon.error)').count()).toBe(1);
    await page.click('.column:has(.icon.error)');
    await soon(() => page.inputValue('#filter')).toContain('frame.time_relative');
    await soon(() => listed(page)).toContain(29);
  });

  it("lists all of a gate's matches, and Back undoes that", async () => {
    const page = await openIncident();
    const slow = (await report(INCIDENT, { filter: 'msg.latency_ms > 40' })).messages.map(({ number }) => number);
    expect(slow.length).toBeGreaterThan(10);
    await page.click('.gate:has-text("a long name") .all');
    // #29 and #32 waited until their streams ended.
    await soon(() => listed(page)).toEqual([...slow, 29, 32].sort((a, b) => a - b));
    await soon(async () => page.url()).toContain('list=gate-2');
    await page.evaluate('history.back()');
    await soon(() => listed(page)).toHaveLength(34);
  });

  it('says who closed each connection, and where the time went', async () => {
    const page = await openIncident('#16');
    expect((await texts(page, '.streams tr')).slice(3).map((row) => /(client|server) [A-Z]{3}/.exec(row)[0])).toEqual([
      'client FIN',
      'server FIN',
      'client RST',
    ]);
    expect(await page.innerText('.timing')).toContain('900.9 ms went to a zero window');
    await press(page, 's');
    await soon(() => texts(page, '.steps [aria-selected=true] .delay')).toEqual(['zero window']);
    expect(await page.innerText('.stream-head')).toMatch(/closed by the client.*3 zero windows/);
  });

  it("shows a stream's bytes by turns, and goes from a byte to its field", async () => {
    const page = await openIncident('#30');
    await press(page, 'f');
    const talk = async (from: string) => (await texts(page, `.turns .from-${from} .pairs`)).join('');
    // A HELLO of 13 bytes from "web-5", and GET_HEAD of context 68.
    await soon(() => talk('client')).toMatch(/^0d00000001000000.*7765622d35.*0800000004000000.{16}4400000000000000$/);
    expect(await talk('server')).toHaveLength(2 * 26);
    await page.click('.turns .from-server .pairs [data-offset="16"]');
    await soon(async () => [await opened(page), await chosenField(page)]).toEqual([31, 'session_id']);
  });

  it('says how many bytes of a long message are folded away, and shows them on a click', async () => {
    const request = putBlob(1, noise(6000));
    const page = await open(await html(pcapFile(new Talk().send('client', request, 1400).packets)));
    const toEnd = () => page.$eval('.turns', (list) => list.scrollTo(0, list.scrollHeight));
    const bytes = async () => (await texts(page, '.turns .pairs')).join('');
    await press(page, 'f');
    await toEnd();
    await page.click(`.turns >> text=show ${(request.length - 4096).toLocaleString('en-US')} more bytes`);
    await soon(bytes).toContain(request.toString('hex', 4080, 4112));
    await toEnd();
    await soon(bytes).toMatch(new RegExp(`${request.subarray(-32).toString('hex')}$`));
  });

  it("shows CXDB's conversations unasked, with links to their messages", async () => {
    const page = await openIncident();
    await press(page, 'c');
    await page.click('.transcript .line:has-text("Your balance is 12 EUR.") .link');
    await soon(() => opened(page)).toBe(7);
  });

  it('shows a cause with its advice', async () => {
    const input = fixture('sessions/hash-sha256.pcap');
    const page = await open(await html(input));
    const { advice } = (await report(input)).findings.find(({ cause }) => cause === 'other_hash');
    // The field at fault stays in view when its pane shrinks.
    await page.setViewportSize({ width: 900, height: 700 });
    const isInView = (row: Element) =>
      row.getBoundingClientRect().bottom <= row.closest('.scroller').getBoundingClientRect().bottom;
    await soon(() => page.$eval('.fields [aria-selected=true]', isInView)).toBe(true);
    for (const place of ['.cause', '.advice']) {
      expect(await page.innerText(place)).toContain(advice);
      expect(await page.innerText(place)).toContain('other_hash');
    }
  });

  it('names the carriers', async () => {
    const keyLogs = [fixture('sessions/proxy-v2-tls.keylog')];
    const page = await open(await html(fixture('sessions/proxy-v2-tls.pcap'), { keyLogs }));
    expect(await page.innerText('.streams')).toContain('cxdb/tls/proxy');
    expect(await page.textContent('.summary')).toMatch(/over proxy, tls for \d/);
  });

  it('shows the comparison with a baseline, and lists alike changes', async () => {
    const baseline = fixture('sessions/ci-run1.pcap');
    const page = await open(await html(fixture('sessions/ci-run2.pcap'), { baseline, failOnDiff: true }));
    expect(await page.innerText('.comparison')).toMatch(/12 added, 13 changed.*"zstd" → "none".*3016 → 7546/s);
    await page.click('.change:has-text("APPEND_TURN") >> text=List all 12');
    await soon(() => listed(page)).toEqual(Array.from({ length: 12 }, (_, index) => 7 + 4 * index));
    await soon(() => page.innerText('.message-findings')).toContain('declared_type_version: 3 → 2');
  });

  it('does not say "no change" of a run that differs only by a new finding', async () => {
    const waiting = () => new Talk().send('client', getHead(1)).send('server', headReply(1)).send('client', getHead(2));
    const hungUp = waiting();
    hungUp.packets.push(hungUp.packet('server', { flags: 0x11 }));
    const page = await open(await html(pcapFile(hungUp.packets), { baseline: pcapFile(waiting().packets) }));
    expect(await page.innerText('header [title^="Compared"]')).toBe('1 new finding');
    await page.click('.change:has-text("finding request_dropped: 0 → 1") .link');
    await soon(() => listed(page)).toEqual([3]);
  });

  it.each([390, 900, 1440])('cuts nothing off at %i px', async (width) => {
    const page = await openIncident('#29', width);
    expect(await page.evaluate('document.documentElement.scrollWidth')).toBeLessThanOrEqual(width);
    expect(await cutOff(page, '.gate, .card .figure, .card .tool, .messages .latency, .fields .label')).toEqual([]);
    expect(await page.textContent('.verdicts')).toContain(LONG_GATE);
  });

  it('still has rows in view after a screenshot of the whole page', async () => {
    const page = await openIncident('#29', 900);
    await page.screenshot({ fullPage: true });
    const hasRowAtTop = (list: Element) => list.querySelector<HTMLElement>('.row').offsetTop <= list.scrollTop;
    await soon(() => page.$eval('.messages', hasRowAtTop)).toBe(true);
  });

  it('shows the slowest first when it sorts by latency', async () => {
    const page = await openIncident('#33');
    await page.click('.list button:has-text("Latency")');
    expect(await page.$eval('.messages', (list) => list.scrollTop)).toBe(0);
    expect((await texts(page, '.messages .number')).slice(0, 2)).toEqual(['20', '16']);
  });

  it('gives each card one tab stop, with arrows inside it', async () => {
    const page = await openCasper();
    const stops: string[] = [];
    while (!stops.at(-1)?.includes('findings') && stops.length < 20) {
      await press(page, 'Shift+Tab');
      stops.push(await focused(page));
    }
    // The list's titles, the buttons, the filter box and four cards.
    expect(stops).toHaveLength(7);
    await press(page, 'ArrowDown', 'ArrowDown', 'ArrowRight', 'Enter');
    await soon(() => page.inputValue('#filter')).toBe('finding.code == "casper.bad_signature"');
    await press(page, 'Tab');
    expect(await focused(page)).toContain('streams');
  });

  it('has a byte cursor that chooses its field, and copies that with Ctrl+C', async () => {
    const page = await openIncident('#32');
    await press(page, 'Enter', 'Enter', 'ArrowRight', 'ArrowRight', 'ArrowRight', 'ArrowRight');
    expect([await chosenField(page), await texts(page, '.pairs .cursor')]).toEqual(['msg_type', ['04']]);
    await press(page, 'End');
    expect(await chosenField(page)).toBe('context_id');
    await press(page, 'ControlOrMeta+c', '/', 'ControlOrMeta+v');
    expect(await page.inputValue('#filter')).toBe('68');
  });

  it('goes to the end of the diagram with End, and back through its findings', async () => {
    const page = await openIncident('#25', 1440);
    await page.focus('.steps');
    await press(page, 'End');
    await soon(() => texts(page, '.steps [aria-selected=true]')).toEqual(['unanswered_request']);
    await press(page, 'ArrowUp', 'ArrowUp', 'ArrowUp');
    await soon(() => opened(page)).toBe(28);
  });

  it('comes back to the same response after r twice', async () => {
    const input = fixture('goshire/current-async-pool.pcap');
    const { messages } = await report(input);
    const later = messages.find(({ response_to: to }, at) => to !== null && messages[at - 1].response_to === to);
    const page = await open(await html(input), { fragment: `#${later.number}` });
    await press(page, 'r');
    await soon(() => opened(page)).toBe(later.response_to);
    await press(page, 'r');
    await soon(() => opened(page)).toBe(later.number);
  });
});
