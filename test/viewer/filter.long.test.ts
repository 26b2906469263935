import { fileURLToPath } from 'node:url';
import { expect, it } from 'vitest';
import { cli, fixture } from '../support/cli.js';
import { join, pcapFile } from '../support/packets.js';
import { Talk } from '../support/traffic.js';
import { applyFilter, describeInBrowser, html, listed, open, opened, soon, texts } from './support.js';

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

/** Checks the page's list against `-Y`, for filters that keep some messages and drop some. */
async function compare(args: string[], filters: string[], input?: Buffer): Promise<void> {
  const page = await open(cli([...args, '-T', 'html'], { input }).stdout);
  const all = await listed(page);
  for (const filter of filters) {
    const { stdout, status } = cli([...args, '-Y', filter, '-T', 'fields', '-e', 'msg.number'], { input });
    const expected = stdout.split('\n').filter(Boolean).map(Number);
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

  it('explains a mistake, and keeps the list', async () => {
    const page = await open(await html(fixture('cxdb/basic-session.pcap')));
    await applyFilter(page, 'msg.number < 3');
    await applyFilter(page, 'msg.length > 99 && cxdb.contxt_id == 1');
    expect(await page.innerText('.mistake')).toMatch(/Column 20: .*did you mean cxdb\.context_id\?/);
    expect(await listed(page)).toEqual([1, 2]);
  });

  it('completes a name', async () => {
    const page = await open(await html(fixture('cxdb/basic-session.pcap')));
    await page.keyboard.type('/tcp && cxdb.req_');
    expect(await texts(page, '.offers code')).toEqual(['cxdb.req_id']);
    await page.keyboard.press('Tab');
    await page.keyboard.type(' == 2\n');
    expect(await page.inputValue('#filter')).toBe('tcp && cxdb.req_id == 2');
    await soon(() => listed(page)).toEqual([3, 4]);
  });

  it('filters on the chosen field, and still reaches a message that is hidden', async () => {
    const page = await open(await html(fixture('cxdb/basic-session.pcap')), { fragment: '#3' });
    await page.click('.fields .label:text-is("base_turn_id")');
    await page.click('text=Filter on this');
    await soon(() => page.inputValue('#filter')).toBe('cxdb.base_turn_id == 0');
    await page.click('.pair');
    await soon(() => opened(page)).toBe(4);
    await soon(() => page.innerText('.summary')).toContain('hidden by the filter');
  });
});
