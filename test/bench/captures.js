// The captures that the benchmark reads. Each is a generator of the pieces of a pcap file.
import { execFileSync } from 'node:child_process';
import { ECDH, generateKeyPairSync, sign } from 'node:crypto';
import { closeSync, existsSync, mkdirSync, openSync, readFileSync, renameSync, writeSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { blake2b } from '@noble/hashes/blake2.js';

const FILE_HEADER = 24;
const RECORD_HEADER = 16;
const SOURCE_ADDRESS = RECORD_HEADER + 14 + 12;
const FOLDER = join(tmpdir(), 'binproto-dissect-bench');
const PORTS = { cxdb: 9009, goshire: 8011, tangence: 4710, casper: 7779 };
const SEGMENT_BYTES = 1448;

const here = (path) => fileURLToPath(new URL(path, import.meta.url));
const sessionOf = (protocol) => here(`../../fixtures/sessions/${protocol}-session.pcap`);
export const OURS = [process.execPath, here('../../bin/binproto-dissect.js')];

/** Writes the capture unless an earlier run has, and returns its path. */
export function saved(name, pieces) {
  const path = join(FOLDER, `${name}.pcap`);
  if (existsSync(path)) return path;
  mkdirSync(FOLDER, { recursive: true });
  const fd = openSync(`${path}.part`, 'w');
  for (const piece of pieces) writeSync(fd, piece);
  closeSync(fd);
  renameSync(`${path}.part`, path);
  return path;
}

/** A recorded session many times over, each copy later in time and between addresses of its own. */
export function* amplified(protocol, copies) {
  const session = readFileSync(sessionOf(protocol));
  const body = session.subarray(FILE_HEADER);
  const records = [];
  for (let at = 0; at < body.length; at += RECORD_HEADER + body.readUInt32LE(at + 8)) records.push(at);
  const seconds = body.readUInt32LE(records.at(-1)) - body.readUInt32LE(0) + 1;
  yield session.subarray(0, FILE_HEADER);
  for (let number = 0; number < copies; number++) {
    const copy = Buffer.from(body);
    for (const at of records) {
      copy.writeUInt32LE(body.readUInt32LE(at) + number * seconds, at);
      copy.writeUInt16BE(number, at + SOURCE_ADDRESS + 1);
      copy.writeUInt16BE(number, at + SOURCE_ADDRESS + 5);
    }
    yield copy;
  }
}

const FLAGS = { syn: 0x02, synAck: 0x12, ack: 0x10, fin: 0x11 };
const RAW_IP_HEADER = Buffer.from('d4c3b2a10200040000000000000000000000040065000000', 'hex');

/** A connection from an address of its own. */
class Connection {
  static packets = 0;
  next = [1000, 5000];

  constructor(number, protocol = 'cxdb') {
    this.ends = [
      [0x0a000001 + number, 40000],
      [0xc0a80001, PORTS[protocol]],
    ];
  }

  packet(side, flags, payload = Buffer.alloc(0)) {
    const [from, to] = [this.ends[side], this.ends[1 - side]];
    const record = Buffer.alloc(56 + payload.length);
    const microseconds = 50 * Connection.packets++;
    const header = [
      1_700_000_000 + Math.floor(microseconds / 1e6),
      microseconds % 1e6,
      40 + payload.length,
      40 + payload.length,
    ];
    for (const [index, word] of header.entries()) record.writeUInt32LE(word, 4 * index);
    const ip = [0x45000028 + payload.length, 0, 0x40060000, from[0], to[0]];
    const tcp = [from[1] * 65536 + to[1], this.next[side], this.next[1 - side], 0x5000ffff + (flags << 16), 0];
    for (const [index, word] of [...ip, ...tcp].entries()) record.writeUInt32BE(word >>> 0, 16 + 4 * index);
    payload.copy(record, 56);
    this.next[side] += payload.length + (flags & 0x03 ? 1 : 0);
    return record;
  }

  open = () => [this.packet(0, FLAGS.syn), this.packet(1, FLAGS.synAck), this.packet(0, FLAGS.ack)];
  close = () => [this.packet(0, FLAGS.fin), this.packet(1, FLAGS.fin), this.packet(0, FLAGS.ack)];

  *write(side, bytes) {
    for (let at = 0; at < bytes.length; at += SEGMENT_BYTES)
      yield this.packet(side, FLAGS.ack, bytes.subarray(at, at + SEGMENT_BYTES));
  }

  /** A CXDB frame whose payload is zeros. */
  send(side, type, id, length) {
    return this.packet(side, FLAGS.ack, cxdbFrame(type, id, Buffer.alloc(length)));
  }

  getHead = (id) => [this.send(0, 4, id, 8), this.send(1, 4, id, 20)];
}

function integer(value, length) {
  const bytes = Buffer.alloc(8);
  bytes.writeBigUInt64LE(BigInt(value));
  return bytes.subarray(0, length);
}

const hex = (text) => Buffer.from(text.replaceAll(' ', ''), 'hex');
const sized = (...parts) => Buffer.concat([integer(Buffer.concat(parts).length, 4), ...parts]);

function cxdbFrame(type, id, payload) {
  return Buffer.concat([integer(payload.length, 4), integer(type, 4), integer(id, 8), payload]);
}

function* repeated(count, packetsOf) {
  yield RAW_IP_HEADER;
  yield* inThousands(count, packetsOf);
}

function* inThousands(count, packetsOf) {
  for (let first = 0; first < count; first += 1000) {
    yield Buffer.concat(Array.from({ length: 1000 }, (_, index) => packetsOf(first + index)).flat());
  }
}

function onFewConnections(count, packetsOf) {
  const connections = Array.from({ length: 50 }, (_, number) => new Connection(number));
  return repeated(count, (index) => {
    const connection = connections[index % 50];
    return [...(index < 50 ? connection.open() : []), ...packetsOf(connection, index)];
  });
}

function onManyConnections(count, closes) {
  return repeated(count, (number) => {
    const connection = new Connection(number);
    return [...connection.open(), ...connection.getHead(1), ...(closes ? connection.close() : [])];
  });
}

/** Traffic that makes state grow, with its number of messages. */
export const AWKWARD = {
  '200,000 short connections': [400_000, () => onManyConnections(200_000, true)],
  '200,000 connections that never close': [400_000, () => onManyConnections(200_000, false)],
  '1,000,000 requests never answered': [
    1_000_000,
    () => onFewConnections(1_000_000, (each, id) => [each.send(0, 9, id, 32)]),
  ],
  '1,000,000 messages, each with a finding': [
    1_000_000,
    () => onFewConnections(500_000, (each, id) => [each.send(0, 4, id, 9), each.send(1, 4, id, 21)]),
  ],
};

/** Messages of each session's first connection, by number: the greetings, a request and its response. */
export const OPENINGS = {
  cxdb: [1, 12, 34, 43],
  goshire: [1, 10, 20],
  tangence: [1, 2, 3, 5],
  casper: [1, 5, 31, 34],
};

/** So many connections take turns: each sends one message of the opening before any sends the next. */
export function* crowd(protocol, count) {
  const flags = ['-c', '500', '-T', 'fields', '-e', 'msg.from', '-e', 'msg.bytes'];
  const lines = execFileSync(OURS[0], [OURS[1], sessionOf(protocol), ...flags], { encoding: 'utf8' }).split('\n');
  const connections = Array.from({ length: count }, (_, number) => new Connection(number, protocol));
  yield* repeated(count, (index) => connections[index].open());
  for (const number of OPENINGS[protocol]) {
    const [from, text] = lines[number - 1].split('\t');
    const bytes = hex(text.replaceAll(':', ''));
    yield* inThousands(count, (index) => {
      // A CXDB server that gave the same session id twice would seem to have restarted.
      if (protocol === 'cxdb' && number === OPENINGS.cxdb[1]) bytes.writeUInt32LE(index + 1, 16);
      return [...connections[index].write(from === 'client' ? 0 : 1, bytes)];
    });
  }
  yield* inThousands(count, (index) => connections[index].close());
}

/** One GET_LAST whose reply lists so many turns, of 100 bytes each. */
export function* longReply(turns) {
  const connection = new Connection(0);
  const type = sized(Buffer.from('com.example.Conversation.Msg'));
  const turn = (id) =>
    Buffer.concat([
      integer(id, 8),
      integer(id - 1, 8),
      integer(id - 1, 4),
      type,
      hex('01000000 01000000'),
      Buffer.alloc(40),
    ]);
  const request = cxdbFrame(6, 1, Buffer.concat([integer(1, 8), integer(turns, 4), integer(0, 4)]));
  const items = Array.from({ length: turns }, (_, index) => turn(index + 1));
  const reply = cxdbFrame(6, 1, Buffer.concat([integer(turns, 4), ...items]));
  yield RAW_IP_HEADER;
  yield* [...connection.open(), ...connection.write(0, request), ...connection.write(1, reply), ...connection.close()];
}

const SECP256K1_ORDER = 0xfffffffffffffffffffffffffffffffebaaedce6af48a03bbfd25e8cd0364141n;

/** Each gives a new public key and a way to sign with it, both with Casper's tag. */
const SIGNERS = [
  () => {
    const { publicKey, privateKey } = generateKeyPairSync('ed25519');
    const key = Buffer.concat([hex('01'), publicKey.export({ format: 'der', type: 'spki' }).subarray(-32)]);
    return [key, (message) => Buffer.concat([hex('01'), sign(null, message, privateKey)])];
  },
  () => {
    const { publicKey, privateKey } = generateKeyPairSync('ec', { namedCurve: 'secp256k1' });
    const point = publicKey.export({ format: 'der', type: 'spki' }).subarray(-65);
    const signLow = (message) => {
      const signature = sign('sha256', message, { key: privateKey, dsaEncoding: 'ieee-p1363' });
      const s = BigInt(`0x${signature.toString('hex', 32)}`);
      const low = s > SECP256K1_ORDER / 2n ? SECP256K1_ORDER - s : s;
      return Buffer.concat([hex('02'), signature.subarray(0, 32), hex(low.toString(16).padStart(64, '0'))]);
    };
    return [Buffer.concat([hex('02'), ECDH.convertKey(point, 'secp256k1', null, null, 'compressed')]), signLow];
  },
];

/** Casper transfers that a node accepts, each from a key of its own. Every other key is of secp256k1. */
export function freshSignatures(count) {
  const connection = new Connection(0, 'casper');
  const body = hex('00 00000000 00000000 05 00000000');
  const hash = (bytes) => blake2b(bytes, { dkLen: 32 });
  return repeated(count, (index) => {
    const [key, signWithKey] = SIGNERS[index % 2]();
    const times = [1_700_000_000_000, 60_000, 1].map((value) => integer(value, 8));
    const header = Buffer.concat([key, ...times, hash(body), integer(0, 4), sized(Buffer.from('bench-net'))]);
    const approvals = [integer(1, 4), key, signWithKey(hash(header))];
    const request = sized(hex('0100 01'), integer(index, 2), hex('00'), header, hash(header), body, ...approvals);
    const response = sized(sized(request), hex('0100 0000 00 00000000'));
    return [
      ...(index === 0 ? connection.open() : []),
      ...connection.write(0, request),
      ...connection.write(1, response),
    ];
  });
}
