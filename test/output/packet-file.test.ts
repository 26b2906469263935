import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Readable } from 'node:stream';
import { expect, test } from 'vitest';
import { run } from '../../src/api/index.js';
import { fixture, scratchFolder } from '../support/cli.js';
import { ethernet, ipv4, pcapFile, pcapngFile, readPcap, tcp, udp } from '../support/packets.js';
import { report } from '../support/report.js';
import { SCRIPTED, scriptBytes, scriptedTalk } from '../support/scripted.js';

const WANTED = { ...SCRIPTED, filter: 'msg.type == "WANTED"' };
const framesOf = (file) => readPcap(file).map(({ bytes }) => bytes.toString('hex'));
const hexOf = (packets) => packets.map((bytes) => bytes.toString('hex'));

async function written(input, options = {}) {
  const chunks = [];
  const remarks = [];
  await run([input], {
    ...options,
    writePackets: (bytes) => chunks.push(Buffer.from(bytes)),
    onRemark: (line) => remarks.push(line),
  });
  return { file: Buffer.concat(chunks), remarks };
}

test('a stream is written whole, though only its last message matches, and nothing else is', async () => {
  const wanted = scriptedTalk([{}, { type: 'WANTED' }]).close().packets;
  const other = scriptedTalk([{}, {}], { clientPort: 1234 }).close().packets;
  const noise = ethernet(0x0800, ipv4(17, udp(53, Buffer.from('x'))));
  const { file, remarks } = await written(
    pcapFile(wanted.flatMap((packet, index) => [other[index], noise, packet])),
    WANTED,
  );
  expect(framesOf(file)).toEqual(hexOf(wanted));
  expect(remarks).toEqual(['wrote 8 packets of 1 stream']);
});

test('times, link types and lengths on the wire are kept', async () => {
  const [a, b, c] = scriptedTalk([{}, {}, {}], { handshake: false }).packets;
  const packets = [
    { bytes: a, linkType: 1, wireLength: a.length + 4, time: { seconds: 2 ** 32 + 5, nanoseconds: 999_999_999 } },
    { bytes: b.subarray(14), linkType: 101, wireLength: b.length - 14, time: { seconds: 7, nanoseconds: 1 } },
    { bytes: c, linkType: 1, wireLength: c.length, time: { seconds: 8, nanoseconds: 0 } },
  ];
  expect(readPcap((await written(pcapngFile(packets, { nanoseconds: true }), SCRIPTED)).file)).toEqual(packets);
});

test("a segment's IP fragments go with it", async () => {
  const fragments = (type, id) => {
    const segment = tcp({ srcPort: 50_000 + id, payload: scriptBytes({ type, info: 'x'.repeat(40) }) });
    return [32, 0, 64].map((offset) =>
      ethernet(
        0x0800,
        ipv4(6, segment.subarray(offset, offset < 64 ? offset + 32 : undefined), { id, offset, more: offset < 64 }),
      ),
    );
  };
  const [wanted, other] = [fragments('WANTED', 1), fragments('OTHER', 2)];
  const { file } = await written(pcapFile(wanted.flatMap((packet, index) => [packet, other[index]])), WANTED);
  expect(framesOf(file)).toEqual(hexOf(wanted));
});

test('packets of any size and number come through from a pipe', async () => {
  const talk = scriptedTalk([{ info: 'x'.repeat(1_500_000) }]);
  talk
    .send('client', scriptBytes({ info: 'y'.repeat(1_200_000) }), 2_000_000)
    .send('client', scriptBytes({ type: 'WANTED' }));
  const folder = scratchFolder();
  await run([Readable.from([pcapngFile(talk.packets)])], { ...WANTED, writePackets: join(folder, 'out.pcapng') });
  expect(readdirSync(folder)).toEqual(['out.pcapng']);
  const packets = readPcap(readFileSync(join(folder, 'out.pcapng')));
  expect(packets.map(({ bytes }, index) => bytes.equals(talk.packets[index]))).toEqual(talk.packets.map(() => true));
});

test('TLS packets are as captured, and embedded secrets are left out', async () => {
  const original = readFileSync(fixture('cxdb/tls-13-chacha20-embedded.pcapng'));
  const { file, remarks } = await written(original);
  expect(framesOf(file)).toEqual(framesOf(original));
  expect([original.includes('TRAFFIC_SECRET'), file.includes('TRAFFIC_SECRET')]).toEqual([true, false]);
  expect(remarks[1]).toMatch(/secrets are left out/);
});

test('without a match the file is a capture of no packets, and says so', async () => {
  const { file, remarks } = await written(fixture('cxdb/faults.pcap'), { filter: 'tcp.stream == 99' });
  expect((await report(file)).summary.packets).toBe(0);
  expect(remarks).toEqual(['wrote 0 packets of 0 streams: no stream has a matching message']);
});

test('a dump of packets becomes a capture', async () => {
  const dump = fixture('hex/tcpdump-XX.txt');
  const valuesIn = async (input) => (await report(input)).messages.map((message) => message.values);
  expect(await valuesIn((await written(dump)).file)).toEqual(await valuesIn(dump));
});

test.each(['xxd.txt', 'raw.bin', 'strace-xx.txt', 'tshark-follow-hex.txt'])(
  '%s has no packets, so there is no file',
  async (name) => {
    const folder = scratchFolder();
    const result = run([fixture(`hex/${name}`)], { writePackets: join(folder, 'out.pcapng') });
    await expect(result).rejects.toThrow(/^-w writes packets.*\n--export-streams/);
    expect(readdirSync(folder)).toEqual([]);
  },
);
