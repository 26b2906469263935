import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { run } from '../../src/api/index.js';
import { cli, fixture, scratchFolder } from '../support/cli.js';
import { pcapFile } from '../support/packets.js';
import { render, report } from '../support/report.js';
import { Talk } from '../support/traffic.js';

const CAPTURE = fixture('cxdb/spec-hello.pcap');
const follow = (input, request: string, options = {}) =>
  render(input, { quiet: true, statistics: [`follow,${request}`], ...options });
/** What lies between the heading and the closing rule. */
const body = (text: string) => text.split('\n').slice(6, -2);
/** The output of `tshark -r spec-hello.pcap -q -z follow,tcp,MODE,0`. */
const fromTshark = (mode: string) => readFileSync(new URL(`tshark/follow-${mode}.txt`, import.meta.url), 'utf8');

test.each(['ascii', 'hex', 'raw'])('%s is what tshark 4.0 prints', async (mode) => {
  expect(await follow(CAPTURE, `tcp,${mode},0`)).toBe(fromTshark(mode).replace(/\r(?!\n)/g, '.'));
});

test('the command line prints it, and reads it back', () => {
  const { stdout, stderr, status } = cli([CAPTURE, '-q', '-z', 'follow,tcp,hex,0']);
  expect([status, stdout, stderr]).toEqual([0, fromTshark('hex'), '']);
  const types = (args: string[], input = '') => cli([...args, '-e', 'msg.from', '-e', 'msg.type'], { input }).stdout;
  expect(types([], stdout)).toBe(types([CAPTURE, '-Y', 'tcp.stream == 0']));
});

test('a range picks turns', async () => {
  expect(body(await follow(CAPTURE, 'tcp,raw,0,2-3'))).toEqual(body(fromTshark('raw')).slice(1, 3));
});

test('TLS is decrypted', async () => {
  const [capture, keyLog] = ['pcap', 'keylog'].map((ending) => fixture(`cxdb/tls-13-aes128-gcm.${ending}`));
  const lines = body(await follow(capture, 'tls,raw,0', { keyLogs: [keyLog] }));
  const { messages, streams } = await report(capture, { keyLogs: [keyLog] });
  const fromClient = Buffer.from(lines.filter((line) => !line.startsWith('\t')).join(''), 'hex');
  expect(fromClient).toHaveLength(streams[0].client_bytes);
  expect(fromClient.toString('latin1')).toContain(messages[0].values.client_tag);
});

test('any stream can be followed, with its gaps marked and nothing that steers a terminal', async () => {
  const talk = new Talk({ port: 7 }).send('client', Buffer.from('a\x1b[2J\rb\r\n'));
  talk.withhold('client', '0102030405');
  talk.send('client', Buffer.from('c')).send('server', Buffer.from('d')).close();
  const lines = body(await follow(pcapFile(talk.packets), 'tcp,ascii,0'));
  expect(lines).toEqual(['9', 'a.[2J.b\r', '', '34', '[5 bytes missing in capture file].', '1', 'c', '\t1', 'd']);
});

test('it goes with statistics and exports', async () => {
  const options = { quiet: true, statistics: ['follow,tcp,raw,0', 'types'], exportStreams: scratchFolder() };
  const text = await render(CAPTURE, options);
  expect([text.endsWith(fromTshark('raw')), text.includes('GET_BLOB')]).toEqual([true, true]);
});

test('a stream that is not there is remarked on', async () => {
  const remarks: string[] = [];
  await follow(CAPTURE, 'tcp,raw,7', { onRemark: (line) => remarks.push(line) });
  expect(remarks).toEqual(['there is no stream 7 to follow: the input has 2 streams, numbered from 0']);
});

test.each([
  [{ statistics: ['follow,udp,hex,0'] }, 'write follow,tcp,ascii|hex|raw,N'],
  [{ statistics: ['follow,tcp,hex,0'], format: 'json' as const }, '--report FORMAT=FILE'],
])('%j is refused', (options, advice) => expect(run([CAPTURE], { ...options, write() {} })).rejects.toThrow(advice));
