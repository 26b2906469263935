import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Readable } from 'node:stream';
import { gunzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { run } from '../../src/api/index.js';
import { fixture, scratchFolder } from '../support/cli.js';
import { getHead, headReply, noise, putBlob } from '../support/cxdb.js';
import {
  join as concat,
  ethernet,
  ipv4,
  pcapFile,
  pcapngBlocks,
  pcapngFile,
  readPcap,
  tcp,
  udp,
} from '../support/packets.js';
import { alarms, report } from '../support/report.js';
import { SCRIPTED, scriptBytes, scriptedTalk } from '../support/scripted.js';
import { Talk } from '../support/traffic.js';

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
  const datagram = ethernet(0x0800, ipv4(17, udp(53, Buffer.from('x'))));
  const { file, remarks } = await written(
    pcapFile(wanted.flatMap((packet, index) => [other[index], datagram, packet])),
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
  const { file, remarks } = await written(fixture('cxdb/basic-session.pcap'), { filter: 'tcp.stream == 99' });
  expect((await report(file)).summary.packets).toBe(0);
  expect(remarks).toEqual(['wrote 0 packets of 0 streams: no stream has a matching message']);
});

test('a dump of packets becomes a capture', async () => {
  const dump = fixture('hex/tcpdump-XX.txt');
  const valuesIn = async (input) => (await report(input)).messages.map((message) => message.values);
  expect(await valuesIn((await written(dump)).file)).toEqual(await valuesIn(dump));
});

/** The blocks of a little-endian pcapng file, each with its options, read here from the specification. */
function blocksOf(file: Buffer) {
  const blocks = [];
  for (let at = 0; at < file.length; at += file.readUInt32LE(at + 4)) {
    const type = file.readUInt32LE(at);
    const body = file.subarray(at + 8, at + file.readUInt32LE(at + 4) - 4);
    const options = [];
    const start = type === 6 ? 20 + Math.ceil(body.readUInt32LE(12) / 4) * 4 : { 168627466: 16, 1: 8, 5: 12 }[type];
    for (let next = start; next < body.length && body.readUInt16LE(next) !== 0; ) {
      const length = body.readUInt16LE(next + 2);
      options.push([body.readUInt16LE(next), body.toString('latin1', next + 4, next + 4 + length)]);
      next += 4 + Math.ceil(length / 4) * 4;
    }
    blocks.push({ type, body, options });
  }
  return blocks;
}

const commentsOf = (file: Buffer) =>
  blocksOf(file)
    .filter(({ type }) => type === 6 || type === 3)
    .map(({ options }) => options.filter(([code]) => code === 1).map(([, text]) => text));

test('a file of no packets still has an interface, without which libpcap refuses it', async () => {
  const { file } = await written(fixture('cxdb/faults.pcap'), { filter: 'tcp.stream == 99' });
  expect(blocksOf(file).map(({ type }) => type)).toEqual([0x0a0d0d0a, 1]);
});

test.each([false, true])('comments, interfaces and flags are kept (big-endian: %s)', async (bigEndian) => {
  const b = pcapngBlocks(bigEndian);
  const text = (code: number, value: string) => b.option(code, Buffer.from(value));
  const [first, second] = scriptedTalk([{}, {}], { handshake: false }).packets;
  const section = concat(
    b.block(0x0a0d0d0a, b.word(0x1a2b3c4d), b.half(1), b.half(0), 'ffffffffffffffff', text(1, 'the whole file')),
    b.interface(1, 0, text(2, 'unused0')),
    b.interface(1, 9000, text(2, 'eth1'), text(1, 'uplink'), b.option(9, Buffer.of(3))),
  );
  const inboundWithFcs = b.option(2, b.word(1 | (4 << 5)));
  const input = concat(
    section,
    b.packet(1, 5n, concat(first, 'deadbeef'), first.length + 4, text(1, 'look'), text(1, 'here'), inboundWithFcs),
    section,
    b.packet(1, 6n, second),
  );
  const { file } = await written(input, SCRIPTED);
  expect(blocksOf(file).map(({ options }) => options)).toEqual([
    [[1, 'the whole file']],
    [
      [2, 'unused0'],
      [9, '\x09'],
    ],
    [
      [2, 'eth1'],
      [1, 'uplink'],
      [9, '\x09'],
    ],
    [
      [1, 'look'],
      [1, 'here'],
      [2, '\x01\0\0\0'],
    ],
    [],
  ]);
  expect(
    blocksOf(file)
      .slice(3)
      .map(({ body }) => body.readUInt32LE(0)),
  ).toEqual([1, 1]);
  expect(readPcap(file)[0]).toMatchObject({ bytes: first, time: { seconds: 0, nanoseconds: 5_000_000 } });
});

test('a copy still says that packets were dropped', async () => {
  const { findings } = await report((await written(fixture('verdicts/dumpcap-drops.pcapng'))).file);
  expect(findings).toContainEqual(
    expect.objectContaining({ code: 'capture.drops', text: expect.stringMatching(/^240 /) }),
  );
});

test('a name that ends in .gz is compressed', async () => {
  const input = pcapFile(scriptedTalk([{ info: 'x'.repeat(400_000) }]).packets);
  const writePackets = join(scratchFolder(), 'out.pcapng.gz');
  await run([input], { ...SCRIPTED, writePackets });
  expect(gunzipSync(readFileSync(writePackets)).equals((await written(input, SCRIPTED)).file)).toBe(true);
});

test('--annotate puts each message and its findings on the packet that completes it', async () => {
  const input = fixture('cxdb/faults.pcap');
  const { file } = await written(input, { annotate: true });
  const comments = commentsOf(file).map((texts) => texts.map((text) => Buffer.from(text, 'latin1').toString()));
  const { messages } = await report(file);
  expect(messages).toHaveLength(68);
  for (const { number, packet, type, info, findings } of messages) {
    const own = comments[packet - 1].filter((text) => text.startsWith(`#${number} `));
    expect(own[0]).toContain(`cxdb ${type} ${info}`.trimEnd());
    for (const { code } of findings) expect(own.join()).toContain(`${code}: `);
  }
  expect(commentsOf((await written(input)).file).flat()).toEqual([]);
});

test('a late finding selects its stream, and is a comment on its request', async () => {
  const other = new Talk({ clientPort: 1234 }).send('client', getHead(1)).send('server', headReply(1)).packets;
  const waiting = new Talk().send('client', getHead(1)).packets;
  const options = { filter: 'finding.code == "unanswered_request"', annotate: true };
  const { file } = await written(pcapFile([...waiting, ...other]), options);
  expect(framesOf(file)).toEqual(hexOf(waiting));
  expect(commentsOf(file).at(-1)).toEqual([expect.stringMatching(/^#1 \w+ unanswered_request: /)]);
});

describe('a dump of stream bytes gets made-up TCP', () => {
  const essence = ({ messages }) =>
    messages.map(({ stream, from, type, time, values, findings }) => ({ stream, from, type, time, values, findings }));
  // Dumps of packets are copied as they are, two hold no whole message, and one is of TLS.
  const dumps = ['hex', 'logs', 'sessions'].flatMap((folder) =>
    readdirSync(fixture(folder))
      .filter((name) =>
        /^(?!tcpdump|tshark-(P-)?x|bad-node-elided|erlang-cut|openssl-debug).*\.(txt|bin|strace)$/.test(name),
      )
      .map((name) => `${folder}/${name}`),
  );

  // Both connections of these are given turn 27. In a dump that is taken for a restart, and in a capture it is not.
  const reusingIds = ['logs/json-log-two-connections.txt', 'logs/tcpflow-two-connections.txt'];

  test.each(reusingIds)('%s reads back to the same messages, with its reused turn id as an error', async (name) => {
    const original = essence(await report(fixture(name)));
    const copy = essence(await report((await written(fixture(name))).file));
    const last = original.pop();
    expect(last.findings).toMatchObject([{ code: 'cxdb.restart_assumed', severity: 'note' }]);
    expect(copy).toEqual([
      ...original,
      { ...last, findings: [expect.objectContaining({ code: 'cxdb.inconsistent_reply' })] },
    ]);
  });

  // A capture cannot say that its connections may be mixed up, so what was lowered to a note is an error in it.
  const mixed = 'sessions/socat-4-concurrent.txt';

  test(`${mixed} reads back to the same messages and codes`, async () => {
    const withCodes = (each) => ({ ...each, findings: each.findings.map(({ code }) => code) });
    const copy = essence(await report((await written(fixture(mixed))).file));
    expect(copy.map(withCodes)).toEqual(essence(await report(fixture(mixed))).map(withCodes));
  });

  const others = dumps.filter((name) => name !== mixed && !reusingIds.includes(name));

  test.each(others)('%s reads back to the same messages', async (name) => {
    const original = await report(fixture(name));
    const copy = await report((await written(fixture(name))).file);
    expect(essence(copy)).toEqual(essence(original));
    expect(original.messages.length).toBeGreaterThan(0);
    expect(alarms(copy).filter((code) => !alarms(original).includes(code))).toEqual([]);
  });

  const lines = (...frames: Buffer[]) => Buffer.from(frames.map((bytes) => `${bytes.toString('hex')}\n`).join(''));

  test('lines of both directions go to their own senders, whatever the filter', async () => {
    const dump = lines(getHead(1), headReply(1), getHead(2), headReply(2));
    const { file } = await written(dump, { filter: 'msg.number == 3' });
    expect((await report(file)).messages.map(({ from, response_to }) => [from, response_to])).toEqual([
      ['client', null],
      ['server', 1],
      ['client', null],
      ['server', 3],
    ]);
  });

  test('a long message is cut into segments, and annotated on its last', async () => {
    const dump = Buffer.concat([putBlob(1, noise(100_000)), putBlob(2, noise(70_000))]);
    const { file } = await written(dump, { annotate: true });
    const { messages } = await report(file);
    const annotated = commentsOf(file).flatMap((texts, index) => (/PUT_BLOB/.test(texts[0] ?? '') ? index + 1 : []));
    expect(messages.map(({ packet }) => packet)).toEqual(annotated);
    expect(messages.map(({ length, findings }) => [length, findings])).toEqual([
      [100_052, []],
      [70_052, []],
    ]);
  });

  test('two dumps with the same endpoints stay two streams', async () => {
    const dump = fixture('hex/tshark-follow-hex.txt');
    const chunks = [];
    const { summary } = await run([dump, dump], { writePackets: (bytes) => chunks.push(Buffer.from(bytes)) });
    expect((await report(Buffer.concat(chunks))).summary).toMatchObject({ streams: 2, messages: summary.messages });
  });

  test('the checksums add up, as RFC 1071 has a receiver check them', async () => {
    const sum = (bytes: Buffer) => bytes.reduce((total, byte, at) => total + (at % 2 ? byte : byte << 8), 0) % 0xffff;
    const frames = readPcap((await written(putBlob(1, noise(33_333)))).file).map(({ bytes }) => bytes);
    expect(frames.length).toBeGreaterThan(4);
    for (const frame of frames) {
      const pseudoHeader = Buffer.of(0, 6, (frame.length - 34) >> 8, frame.length - 34);
      expect([sum(frame.subarray(14, 34)), sum(Buffer.concat([pseudoHeader, frame.subarray(26)]))]).toEqual([0, 0]);
    }
  });
});
