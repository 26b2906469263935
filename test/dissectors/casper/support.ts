import { readFileSync } from 'node:fs';
import { gunzipSync } from 'node:zlib';
import { decode } from '../../../src/api/index.js';
import { fixture } from '../../support/cli.js';
import { join, pcapFile } from '../../support/packets.js';
import { report } from '../../support/report.js';
import { Talk } from '../../support/traffic.js';

/** The oracle's output: the crate's names for numbers, and its exchanges. */
export function readVectors(path = fixture('casper/vectors.ndjson.gz')) {
  const [names, ...exchanges] = gunzipSync(readFileSync(path))
    .toString()
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line));
  return { names, exchanges };
}

export function u32(value: number): Buffer {
  const bytes = Buffer.alloc(4);
  bytes.writeUInt32LE(value);
  return bytes;
}

/** Bytes or hex digits, after their length. */
export function sized(...parts): Buffer {
  const bytes = join(...parts);
  return join(u32(bytes.length), bytes);
}

export const text = (value: string) => sized(Buffer.from(value));

/** A Get with the id 1. */
export const get = (...body) => sized('0100 00 0100', ...body);

export const UPTIME = get('01 0400', sized());

export function response(request, type: number | null, ...payload): Buffer {
  return sized(sized(request), '0100 0000', type === null ? '00' : Buffer.of(1, type), sized(...payload));
}

/** For replies that are random, or are only a carrier for a payload. `decodeOne` and `converse` start from these. */
export const INVENTED = { 'casper.proofs': 'skip', 'casper.replies': 'skip' };

export function decodeOne(bytes, from: 'client' | 'server', options = {}) {
  const messages = decode(join(bytes), { protocol: 'casper', from, options: { ...INVENTED, ...options } });
  if (messages.length !== 1) throw new Error(`${messages.length} messages`);
  return messages[0];
}

/** Requests and responses in turn, over TCP on a port that gives no hint. */
export async function converse(frames, options = {}) {
  const talk = new Talk({ port: 4000 });
  for (const [index, frame] of frames.entries()) talk.send(index % 2 === 0 ? 'client' : 'server', frame);
  return (await report(pcapFile(talk.close().packets), { options: { ...INVENTED, ...options } })).messages;
}

/** A copy in which the lowest bit of one byte is changed. */
export function flipped(bytes, at: number): Buffer {
  const copy = Buffer.from(join(bytes));
  copy[at] ^= 1;
  return copy;
}

export const hasTrueProof = ({ asked }) => asked.State?.qualifier.Item && asked.State.state_identifier?.StateRootHash;

/** The oracle asks for a random key and path. This is its reply, to a request for the key that its proof is of. */
export function provenItem(vector): Buffer {
  const bytes = join(vector.response);
  const payload = decodeOne(bytes, 'server').tree.at(-1);
  const [key] = payload.children.find((node) => node.name === 'merkle_proof').children[0].children;
  const root = vector.asked.State.state_identifier.StateRootHash;
  const request = get('02 01 02', root, '00', bytes.subarray(key.offset, key.offset + key.length), u32(0));
  return response(request, 31, bytes.subarray(payload.offset));
}
