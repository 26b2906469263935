// Real proxies and Wireshark's own export, from the capture to the outputs.
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { cli, fixture, scratchFile, scratchFolder } from '../../support/cli.js';
import { getHead, headReply } from '../../support/cxdb.js';
import { pcapFile } from '../../support/packets.js';
import { alarms, report } from '../../support/report.js';
import { Talk } from '../../support/traffic.js';
import { BASIC, client, PASSWORD, server, WRAPPERS } from './samples.js';

test.each([
  ['sessions/proxy-v1.pcap', ['proxy'], 6],
  ['sessions/proxy-v2.pcap', ['proxy'], 6],
  ['sessions/socks5.pcap', ['socks5'], 6],
  ['sessions/connect.pcap', ['http_connect'], 6],
  ['sessions/proxy-v2-tls.pcap', ['proxy', 'tls'], 6],
  ['sessions/socks5-tls.pcap', ['socks5', 'tls'], 6],
  ['sessions/connect-tls.pcap', ['http_connect', 'tls'], 6],
  ['carriers/proxy-protocol.pcap', ['proxy'], 3],
  ['carriers/proxy-protocol-other-port.pcap', ['proxy'], 3],
  ['carriers/websocket-wasm-client.pcap', ['websocket'], 4],
  ['carriers/exported-pdu.pcapng', [], 12],
])('%s is read through %j', async (file, layers, pairs) => {
  const keyLogs = layers.includes('tls') ? [fixture(file.replace('.pcap', '.keylog'))] : [];
  const result = await report(fixture(file), { keyLogs });
  const responses = result.messages.filter((message) => message.response_to !== null);
  expect([result.streams[0].layers, result.messages.length, responses.length]).toEqual([layers, 2 * pairs, pairs]);
  expect(alarms(result)).toEqual([]);
});

test('exported PDUs keep their packet numbers and endpoints', async () => {
  const { messages, streams } = await report(fixture('carriers/exported-pdu.pcapng'));
  expect([messages[0].packet, streams[0].client, streams[0].server]).toEqual([1, '127.0.0.1:35616', '127.0.0.1:9009']);
});

test("the command line shows a proxy's original client", () => {
  expect(cli([fixture('carriers/proxy-protocol.pcap')]).stdout).toContain('192.0.2.7:50111');
});

test('no output or export has the credentials of a carrier', () => {
  const names = ['SOCKS5', 'CONNECT', 'WebSocket'];
  const segments = names.reduceRight(
    (inner, name) => WRAPPERS[name][1](inner),
    [client(getHead(1)), server(headReply(1))],
  );
  const talk = new Talk({ port: 1080 });
  for (const { side, bytes } of segments) talk.send(side === 0 ? 'client' : 'server', bytes);
  const capture = scratchFile('proxied.pcap', pcapFile(talk.close().packets));
  const folder = scratchFolder();
  const { stdout, stderr } = cli([
    capture,
    '-V',
    '-x',
    '-z',
    'follow,tcp,ascii,0',
    '--export-streams',
    folder,
    '--report',
    `json=${join(folder, 'report.json')}`,
  ]);
  const files = readdirSync(folder).map((name) => readFileSync(join(folder, name), 'latin1'));
  expect(stdout).toContain('2 messages (cxdb)');
  expect(files).toContain(getHead(1).toString('latin1'));
  expect([stdout, stderr, ...files].join()).not.toMatch(new RegExp(`alice|${PASSWORD}|${BASIC}`));
});
