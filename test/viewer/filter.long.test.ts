import { fileURLToPath } from 'node:url';
import { expect, it } from 'vitest';
import { cli, fixture } from '../support/cli.js';
import { join, pcapFile } from '../support/packets.js';
import { Talk } from '../support/traffic.js';
import {
  applyFilter,
  describeInBrowser,
  html,
  listed,
  open,
  opened,
  press,
  sharedPage,
  soon,
  texts,
} from './support.js';

const FILTERS = {
  'cxdb/rich-payloads.pcapng': [
    'cxdb.msg_type == "APPEND_TURN" && cxdb.compression == 1',
    'cxdb.payload_bytes.9.firmware matches "^4\\\\.\\\\d"',
    'cxdb.payload_bytes.7 > 18446744073709550782',
    'frame contains "buoy" && !(msg.from == server)',
    'ip.addr == 127.0.0.0/8 && msg.latency_ms > 43',
  ],
  'cxdb/faults.pcap': ['finding.severity >= warning', 'finding.code == "malformed" || cxdb[4:2] == ff:00'],
  'casper/global-state.pcap': ['casper.error_code in {1..9}', 'len(casper) > 500'],
  'goshire/current-async-pool.pcap': ['goshire.params.limit == 6', 'goshire.status >= 400 && tcp.stream != 1'],
  'tangence/objects-records.pcapng': ['tangence.code == "CALL"', 'msg.role == response && frame.number > 20'],
};

/** The page lists the request of a late finding, where -Y prints only the finding. The server dropped #47. */
const LATE_MATCHES = { 'finding.severity >= warning': [47] };

/** Checks the page's list against `-Y`, for filters that keep some messages and drop some. */
async function compare(args: string[], filters: string[], input?: Buffer): Promise<void> {
  const page = await open(cli([...args, '-T', 'html'], { input }).stdout);
  const all = await listed(page);
  for (const filter of filters) {
    const { stdout, status } = cli([...args, '-Y', filter, '-T', 'fields', '-e', 'msg.number'], { input });
    const late = LATE_MATCHES[filter] ?? [];
    const expected = [...stdout.split('\n').filter(Boolean).map(Number), ...late].sort((a, b) => a - b);
    expect([status, expected.length > 0, expected.length < all.length], filter).toEqual([0, true, true]);
    await applyFilter(page, filter);
    expect(await listed(page), filter).toEqual(expected);
  }
  await page.click('[title="Clear the filter"]');
  expect(await listed(page)).toEqual(all);
}

describeInBrowser("the viewer's filter box", () => {
  it.each(Object.entries(FILTERS))('gives the messages that -Y gives in %s', (name, filters) =>
    compare([fixture(name)], filters),
  );

  it("knows the fields of a user's dissector", () => {
    const talk = new Talk({ port: 4000 });
    for (const [kind, serial, place] of [
      ['01', 'ffffffffffffffff', 'pier'],
      ['02', 'fffffffffffffffe', 'reef'],
      ['01', '0000000000000007', 'reef'],
    ])
      talk.send('client', join('0d', kind, serial, Buffer.from(place)));
    const dissector = fileURLToPath(new URL('own-dissector.js', import.meta.url));
    const filters = ['beacon.kind == "ALARM"', 'beacon.serial == 18446744073709551615', 'beacon.place contains "ee"'];
    return compare(['--dissector', dissector, '--protocol', 'beacon'], filters, pcapFile(talk.close().packets));
  });

  const openSession = sharedPage(() => html(fixture('cxdb/basic-session.pcap')));

  it('explains a mistake, and keeps the list', async () => {
    const page = await openSession();
    await applyFilter(page, 'msg.number < 3');
    await applyFilter(page, 'msg.length > 99 && cxdb.contxt_id == 1');
    expect(await page.innerText('.mistake')).toMatch(/Column 20: .*did you mean cxdb\.context_id\?/);
    expect(await listed(page)).toEqual([1, 2]);
  });

  it('completes a name', async () => {
    const page = await openSession();
    await page.keyboard.type('/tcp && cxdb.req_');
    expect(await texts(page, '.offers code')).toEqual(['cxdb.req_id']);
    await page.keyboard.press('Tab');
    await page.keyboard.type(' == 2\n');
    expect(await page.inputValue('#filter')).toBe('tcp && cxdb.req_id == 2');
    await soon(() => listed(page)).toEqual([3, 4]);
  });

  it('completes the whole of a name that the caret is in, also after a prefix, but not on Shift+Tab', async () => {
    const page = await openSession();
    await page.keyboard.type('/request.cxdb.req_d == 2');
    await press(page, ...Array(6).fill('ArrowLeft'), 'i', 'Tab');
    expect(await page.inputValue('#filter')).toBe('request.cxdb.req_id == 2');
    await page.fill('#filter', 'cxdb.req_');
    await press(page, 'Shift+Tab');
    expect(await page.inputValue('#filter')).toBe('cxdb.req_');
    expect(await page.evaluate('document.activeElement.id')).not.toBe('filter');
  });

  it('drops a mistyped filter on Back', async () => {
    const page = await openSession('#1');
    await press(page, 'r');
    await soon(async () => page.url()).toMatch(/#2$/);
    await applyFilter(page, 'cxdb.contxt_id');
    await page.evaluate('history.back()');
    await soon(() => page.inputValue('#filter')).toBe('');
    expect(await page.isVisible('.mistake')).toBe(false);
  });

  it('points to its own list of names, and to no flag', async () => {
    const page = await openSession();
    for (const filter of ['zzzzzz', 'cxdb.zzzzzz', 'tcp.flags.fin', 'tcp.analysis.lost_segment']) {
      await applyFilter(page, filter);
      expect(await page.innerText('.mistake'), filter).toMatch(/the \? button|the Streams card|try finding/);
      expect(await page.innerText('.mistake'), filter).not.toMatch(/ --?[a-zA-Z]/);
    }
    await press(page, 'Escape', '?');
    await page.click('summary');
    await soon(() => texts(page, 'details code')).toContain('cxdb.context_id');
    expect(await page.innerText('dialog')).not.toContain('-G ');
  });

  it('filters on the chosen field, and still reaches a message that is hidden', async () => {
    const page = await openSession('#3');
    await page.click('.fields .label:text-is("base_turn_id")');
    await page.click('text=Filter on this');
    await soon(() => page.inputValue('#filter')).toBe('cxdb.base_turn_id == 0');
    await page.click('.pair');
    await soon(() => opened(page)).toBe(4);
    await soon(() => page.innerText('.summary')).toContain('hidden by the filter');
  });
});
