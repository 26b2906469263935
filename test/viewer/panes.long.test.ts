import { expect, it } from 'vitest';
import { fixture } from '../support/cli.js';
import { getHead, headReply, noise, putBlob, putBlobReply } from '../support/cxdb.js';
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
  sharedPage,
  soon,
  texts,
} from './support.js';

const WRONG_HASH = Buffer.alloc(32, 0xab);

/** Messages 1 to 6: two pipelined GET_HEADs answered in reverse, then a PUT_BLOB with a wrong hash. */
function session(): Buffer {
  const talk = new Talk().send('client', getHead(1, 0x1122)).send('client', getHead(2));
  talk.send('server', headReply(2)).send('server', headReply(1, 0x1122));
  talk.send('client', putBlob(3, noise(40), WRONG_HASH)).send('server', putBlobReply(3, noise(40)));
  return pcapFile(talk.close().packets);
}

const FAULTS = fixture('cxdb/faults.pcap');

describeInBrowser("the viewer's panes", () => {
  const openSession = sharedPage(() => html(session()));
  const openFaults = sharedPage(() => html(FAULTS, { failIf: ['msg.number == 30'] }));

  it('opens at the first error, with its field chosen and its bytes marked', async () => {
    const page = await openSession();
    expect(await opened(page)).toBe(5);
    expect(await chosenField(page)).toBe('content_hash_b3_256');
    expect(await markedHex(page)).toBe(WRONG_HASH.toString('hex'));
    expect(await page.innerText('.message-findings')).toContain('cxdb.hash_mismatch');
    expect(await page.getAttribute('#message-5 [role=img]', 'aria-label')).toBe('error');
  });

  it("marks a field's bytes, and chooses a byte's field", async () => {
    const page = await openSession();
    await page.click('#message-1');
    await page.click('.fields .label:text-is("context_id")');
    expect(await markedHex(page)).toBe('2211000000000000');
    await page.click('.pairs [data-offset="5"]');
    expect([await chosenField(page), await markedHex(page)]).toEqual(['msg_type', '0400']);
    await page.click('.characters [data-offset="15"]');
    expect([await chosenField(page), await markedHex(page)]).toEqual(['req_id', '0100000000000000']);
  });

  it('does both inside a decompressed payload', async () => {
    const page = await open(await html(fixture('cxdb/rich-payloads.pcapng')), { fragment: '#7' });
    const firmware = Buffer.from('\xa8firmware\xa54.1.0', 'latin1').toString('hex');
    await page.click('.tab:has-text("zstd")');
    const offset = (await texts(page, '.pairs span')).join('').indexOf(firmware) / 2;
    await page.click(`.pairs [data-offset="${offset + 12}"]`);
    expect([await chosenField(page), await markedHex(page)]).toEqual(['firmware', firmware]);

    await page.click('.tab:has-text("Message")');
    await page.click('.pairs [data-offset="120"]');
    expect(await chosenField(page)).toBe('payload_bytes');
    // The magic number of a zstd frame.
    expect(await markedHex(page)).toMatch(/^28b52ffd/);
    await page.click('.fields .label:text-is("msgpack")');
    expect(await page.innerText('.tab[aria-selected=true]')).toContain('zstd');
    expect(await markedHex(page)).toContain(firmware);
  });

  it('links a request and its response, and Back returns', async () => {
    const page = await openSession('#1');
    expect(await texts(page, '.messages .paired .number')).toEqual(['4']);
    await page.click('.pair:has-text("Response #4")');
    await soon(() => opened(page)).toBe(4);
    await soon(async () => page.url()).toMatch(/#4$/);
    await page.goBack();
    await soon(() => opened(page)).toBe(1);
    await page.click('#message-3');
    await page.click('.pair:has-text("Request #2")');
    await soon(() => opened(page)).toBe(2);
    await page.keyboard.press('r');
    await soon(() => opened(page)).toBe(3);
  });

  it('follows the fragment, and says when it names no message', async () => {
    const page = await openSession('#2&filter=msg.from+%3D%3D+client');
    expect([await opened(page), await listed(page)]).toEqual([2, [1, 2, 5]]);
    await page.evaluate("location.hash = '#6'");
    await soon(() => opened(page)).toBe(6);
    expect(await listed(page)).toHaveLength(6);
    await page.evaluate("location.hash = '#77'");
    await soon(() => page.innerText('.notices')).toContain('Message 77 is not in this file');
  });

  it('moves through the list with the keyboard', async () => {
    const page = await openFaults('#1');
    const { messages } = await report(FAULTS);
    const faulty = messages.filter(({ findings }) => findings.length > 0).map(({ number }) => number);
    const moves = [
      ['ArrowUp', 1],
      ['ArrowDown', 2],
      ['End', messages.length],
      ['ArrowUp', messages.length - 1],
      ['Home', 1],
      ['n', faulty[0]],
      ['n', faulty[1]],
      ['p', faulty[0]],
      ['p', faulty.at(-1)],
    ];
    for (const [key, number] of moves) {
      await page.keyboard.press(key);
      await soon(() => opened(page)).toBe(number);
      expect(await page.getAttribute('.messages', 'aria-activedescendant')).toBe(`message-${number}`);
    }
  });

  it('moves through the tree, folds and unfolds with the keyboard', async () => {
    const page = await open(await html(fixture('goshire/current-async-pool.pcap')), { fragment: '#1' });
    const press = async (...keys: string[]) => {
      for (const key of keys) await page.keyboard.press(key);
      return [await chosenField(page), (await texts(page, '.fields .label')).includes('useragent')];
    };
    expect(await press('Enter', 'End')).toEqual(['v', true]);
    expect(await press('ArrowUp')).toEqual(['useragent', true]);
    expect(await press('ArrowLeft')).toEqual(['json', true]);
    expect(await press('ArrowLeft')).toEqual(['json', false]);
    expect(await press('ArrowRight', 'ArrowRight')).toEqual(['useragent', true]);
    expect(await press('ArrowLeft', 'ArrowLeft', 'Escape', 'ArrowDown')).toContain(false);
    await soon(() => opened(page)).toBe(2);
    // The next hello is folded as the last was, until a byte inside it is clicked.
    expect(await press()).toEqual(['', false]);
    await page.click('.pairs [data-offset="8"]');
    expect(await press()).toEqual(['useragent', true]);
  });

  it('sorts by a column', async () => {
    const page = await openSession();
    await page.click('.list button:has-text("Length")');
    expect(await listed(page)).toEqual([5, 6, 3, 4, 1, 2]);
  });

  it('goes from a gate, a finding and a latency to their messages', async () => {
    const page = await openFaults();
    const { findings, statistics } = await report(FAULTS, { statistics: ['latency'] });
    expect(await page.innerText('.gate')).toContain('failed');
    await page.click('.gate .link');
    await soon(() => opened(page)).toBe(30);
    const mismatches = findings.filter(({ code }) => code === 'cxdb.hash_mismatch').map(({ message }) => message);
    expect(mismatches.length).toBeGreaterThan(1);
    for (const number of mismatches) {
      await page.click('.findings code:text-is("cxdb.hash_mismatch")');
      await soon(() => opened(page)).toBe(number);
    }
    await page.click('.card.latency tbody tr');
    await soon(() => opened(page)).toBe(statistics.latency.rows[0].slowest);
  });

  it('tells a late finding at its request', async () => {
    const page = await openFaults();
    const { findings } = await report(FAULTS);
    await page.click('.findings code:text-is("unanswered_request")');
    await soon(() => page.innerText('.message-findings')).toContain(
      findings.find(({ code }) => code === 'unanswered_request').text,
    );
  });

  it('divides the messages among the bars of the traffic chart', async () => {
    const page = await openFaults();
    const numbers: number[] = [];
    for (const column of await page.locator('.chart .column').all()) {
      await column.click();
      await page.waitForSelector('.count[aria-busy=false]');
      numbers.push(...(await listed(page)));
    }
    expect(numbers).toEqual((await report(FAULTS)).messages.map(({ number }) => number));
  });

  it('draws the sequence of a chosen stream', async () => {
    const page = await openFaults();
    const messages = (await report(FAULTS)).messages.filter(({ stream }) => stream === 4);
    await page.click('.streams tr:nth-child(5)');
    await soon(() => listed(page)).toEqual(messages.map(({ number }) => number));
    for (const from of ['client', 'server']) {
      const sent = messages.filter((message) => message.from === from).map(({ number }) => `${number}`);
      await soon(() => texts(page, `.steps .from-${from} .side:first-child`)).toEqual(sent);
    }
    await page.click('#step-1');
    await soon(() => opened(page)).toBe(messages[1].number);
  });

  it('follows the colour scheme, switches it, and remembers that', async () => {
    const page = await open(await html(session()), { colorScheme: 'dark' });
    const red = () => page.$eval('body', (body) => Number(/\d+/.exec(getComputedStyle(body).backgroundColor)[0]));
    expect(await red()).toBeLessThan(50);
    await page.click('[title^="Switch between"]');
    expect(await red()).toBeGreaterThan(200);
    await page.reload();
    await page.waitForSelector('[data-ready]');
    expect(await red()).toBeGreaterThan(200);
  });

  it('shows a dump, which has no times or addresses', async () => {
    const page = await open(await html(fixture('hex/xxd.txt')));
    expect(await texts(page, '.list .titles button')).not.toContain('Time');
    expect(await page.innerText('.traffic')).toContain('no times');
    expect(await page.innerText('.summary')).toContain('from the client');
  });

  it('gives no tick to a run that decoded nothing', async () => {
    const page = await open(await html(pcapFile(new Talk({ port: 7000 }).send('client', noise(300)).close().packets)));
    expect(await page.innerText('.findings')).toContain('Nothing was checked');
    expect(await page.locator('.icon.passed').count()).toBe(0);
  });

  it('says why a capture has no messages', async () => {
    const page = await open(await html(fixture('cxdb/tls-13-aes128-gcm.pcap')));
    expect(await page.innerText('.empty')).toBe('No message was decoded.');
    expect(await page.innerText('.message-findings')).toContain('--keylog');
    for (const key of ['ArrowDown', 'n', 'r', 's', 'Enter']) await page.keyboard.press(key);
  });
});
