// Times a .ksy against a hand-written dissector of the same protocol: node test/bench/kaitai.js [ROUNDS]
import { writeFileSync } from 'node:fs';
import { OURS, saved } from './captures.js';
import { measure } from './measure.js';

const MESSAGES = 100_000;
const MOST_RATIO = 2.5;
const ROUNDS = Number(process.argv[2] ?? 3);

const DESCRIPTION = `
meta:
  id: meter
  endian: be
  encoding: UTF-8
  -binproto: { ports: [7100], type: kind, key: id, info: 'f"{body.name} {body.samples.size}"' }
seq:
  - { id: magic, contents: MT }
  - { id: kind, type: b4, enum: kind }
  - { id: flags, type: b4 }
  - { id: id, type: u4 }
  - { id: len_body, type: u2 }
  - { id: body, size: len_body, type: body }
types:
  body:
    seq:
      - { id: name, type: strz }
      - { id: time, type: u8 }
      - { id: count, type: u1 }
      - { id: samples, type: u2, repeat: expr, repeat-expr: count }
enums:
  kind: { 1: report, 2: receipt }
`;

const MODULE = `
import { itemName } from 'binproto-dissect/kit';
const KINDS = { 1: 'report', 2: 'receipt' };
function body(r, message) {
  const name = r.terminatedText('name');
  r.u64('time');
  const count = r.u8('count');
  r.list('samples', count, (_, index) => r.u16(itemName(index)));
  message.info = () => name + ' ' + count;
}
export default {
  name: 'meter', ports: [7100], byteOrder: 'big',
  probe: (head) => (head.u16() === 0x4d54 ? 'yes' : 'no'),
  frame: (head) => (head.skip(7), 9 + head.u16()),
  decode(r, message) {
    r.bytes('magic', 2);
    message.type = KINDS[r.bits('kind', 4, KINDS)];
    r.bits('flags', 4);
    message[message.from === 'client' ? 'request' : 'response'](r.u32('id'));
    r.within(r.u16('len_body'), () => r.group('body', () => body(r, message)));
  },
};
`;

function message(kind, id) {
  const body = Buffer.concat([Buffer.from(`sensor-${id % 100}\0`), Buffer.alloc(8, 1), Buffer.of(3, 0, 1, 0, 2, 0, 3)]);
  const header = Buffer.of(0x4d, 0x54, kind << 4, 0, 0, 0, 0, 0, body.length);
  header.writeUInt32BE(id, 3);
  return Buffer.concat([header, body]);
}

/** Raw IPv4 packets of one message each, by turns from the client and the server. */
function* capture() {
  yield Buffer.from('d4c3b2a1020004000000000000000000ffff000065000000', 'hex');
  const sent = [1, 1];
  for (let number = 0; number < MESSAGES; number++) {
    const [from, to] = [number % 2, 1 - (number % 2)];
    const payload = message(from + 1, number >> 1);
    const packet = Buffer.concat([Buffer.alloc(16 + 40), payload]);
    packet.writeUInt32LE(1_700_000_000, 0);
    packet.writeUInt32LE(number, 4);
    for (const at of [8, 12]) packet.writeUInt32LE(packet.length - 16, at);
    packet.set([0x45, 0, 0, packet.length - 16, 0, 0, 0, 0, 64, 6, 0, 0, 10, 0, 0, 1 + from, 10, 0, 0, 1 + to], 16);
    packet.writeUInt16BE(from ? 7100 : 50_000, 36);
    packet.writeUInt16BE(to ? 7100 : 50_000, 38);
    packet.writeUInt32BE(sent[from], 40);
    packet.writeUInt32BE(sent[to], 44);
    packet.set([0x50, 0x18, 0xff, 0xff], 48);
    sent[from] += payload.length;
    yield packet;
  }
}

const path = saved(`meter-${MESSAGES}`, capture());
const dissectors = Object.entries({ mjs: MODULE, ksy: DESCRIPTION }).map(([extension, text]) => {
  const file = path.replace(/pcap$/, extension);
  writeFileSync(file, text);
  return file;
});

console.log('| Output | Hand-written | .ksy | Ratio |\n| --- | --- | --- | --- |');
for (const [output, args, needle, expected] of [
  ['Summary (`-q`)', ['-q'], `${MESSAGES} messages`, 1],
  ['List', [], 'sensor-', MESSAGES],
  ['NDJSON', ['-T', 'ndjson'], '"info":"sensor-', MESSAGES],
]) {
  const best = dissectors.map(() => Number.POSITIVE_INFINITY);
  for (let round = 0; round < ROUNDS; round++) {
    for (const [index, dissector] of dissectors.entries()) {
      const { seconds, count } = await measure([...OURS, '--dissector', dissector, ...args, path], [needle]);
      if (count !== expected) throw new Error(`${dissector} gave "${needle}" ${count} times, not ${expected}`);
      best[index] = Math.min(best[index], seconds);
    }
  }
  const ratio = best[1] / best[0];
  console.log(`| ${output} | ${best.map((seconds) => `${seconds.toFixed(2)} s`).join(' | ')} | ${ratio.toFixed(1)} |`);
  if (ratio > MOST_RATIO) process.exitCode = 1;
}
