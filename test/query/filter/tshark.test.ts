// Each line of tshark/NAME.tsv is a filter and the packets of fixtures/cxdb/NAME.pcap that tshark 4.0.17 showed for it:
//   tshark -X lua_script:cxdb.lua -d tcp.port==7411,cxdb -nr NAME.pcap -Y 'cxdb && (FILTER)' -T fields -e frame.number
// The line with `context_id not in` has the answer of tshark 4.4.19, where the two differ.
// The Lua dissector says hash for content_hash_b3_256 and payload for payload_bytes. It reads no GET_LAST items and
// names some ids otherwise, so some filters pick message types first. tshark pools the fields of all messages in a
// packet; pipelined-ipv6 has such packets, so its filters make at most one test of a message's own fields.
import { readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { dissect } from '../../../src/api/index.js';
import { cli, fixture } from '../../support/cli.js';

const answers = (name) => readFileSync(new URL(`tshark/${name}`, import.meta.url), 'utf8');

describe.each(['basic-session', 'pipelined-ipv6'])('%s', (name) => {
  const rows = answers(`${name}.tsv`).trim().split('\n');
  it.each(rows.map((row) => row.split('\t')))('%s', async (filter, expected) => {
    const packets = new Set<number>();
    for await (const { packet } of dissect(fixture(`cxdb/${name}.pcap`), { filter, tree: false })) packets.add(packet);
    expect([...packets].sort((a, b) => a - b).join(' ') || 'none').toBe(expected);
  });
});

it("prints tshark's columns", () => {
  const expected = answers('rich-payloads.csv');
  const columns = expected.split('\n')[0].split(',');
  const settings = ['-E', 'header=y', '-E', 'separator=,', '-E', 'quote=d'];
  const args = [fixture('cxdb/rich-payloads.pcapng'), '-T', 'fields', ...columns.flatMap((name) => ['-e', name])];
  expect(cli([...args, ...settings]).stdout).toBe(expected);
});
