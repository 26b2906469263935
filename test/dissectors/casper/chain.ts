// A small network for tests: global state as a real trie, blocks, and the requests and replies about them.
import { blake2b } from '@noble/hashes/blake2.js';
import { join, pcapFile } from '../../support/packets.js';
import { report } from '../../support/report.js';
import { Talk } from '../../support/traffic.js';
import { get, response, sized, text, u32 } from './support.js';

export const hash = (...parts) => Buffer.from(blake2b(join(...parts), { dkLen: 32 }));
export const address = (byte: number) => Buffer.alloc(32, byte);

export function u64(value: number): Buffer {
  const bytes = Buffer.alloc(8);
  bytes.writeBigUInt64LE(BigInt(value));
  return bytes;
}

export function u512(value: number): Buffer {
  const bytes = u64(value);
  const length = bytes.findLastIndex((byte) => byte !== 0) + 1;
  return join(Buffer.of(length), bytes.subarray(0, length));
}

export const vec = (items) => join(u32(items.length), ...items);
export const clValue = (bytes, type) => join(sized(bytes), type);
export const motes = (amount: number) => join('00', clValue(u512(amount), '08'));

/** A trie as casper-storage builds it. Keys and values are their bytesrepr. */
export class State {
  readonly root: Buffer;
  private readonly leaves: { key: Buffer; value: Buffer; steps: Buffer[] }[];

  constructor(entries: [Buffer, Buffer][]) {
    this.leaves = entries.map(([key, value]) => ({ key, value, steps: [] }));
    this.root = this.node(this.leaves, 0).subarray(1);
  }

  value(key: Buffer): Buffer {
    return this.leaves.find((leaf) => leaf.key.equals(key)).value;
  }

  proof(key: Buffer): Buffer {
    const { value, steps } = this.leaves.find((leaf) => leaf.key.equals(key));
    return join(key, value, vec(steps));
  }

  private pointer(leaves, depth: number): Buffer {
    if (leaves.length === 1) return join('00', hash('00', leaves[0].key, leaves[0].value));
    let end = depth;
    while (leaves.every(({ key }) => key[end] === leaves[0].key[end])) end++;
    const node = this.node(leaves, end);
    if (end === depth) return node;
    const affix = sized(leaves[0].key.subarray(depth, end));
    for (const { steps } of leaves) steps.push(join('01', affix));
    return join('01', hash('02', affix, node));
  }

  private node(leaves, depth: number): Buffer {
    const indices = [...new Set<number>(leaves.map(({ key }) => key[depth]))].sort((a, b) => a - b);
    const below = (index) => leaves.filter(({ key }) => key[depth] === index);
    const pointers = new Map(indices.map((index) => [index, this.pointer(below(index), depth + 1)]));
    for (const { key, steps } of leaves) {
      const others = indices.filter((index) => index !== key[depth]);
      steps.push(join('00', Buffer.of(key[depth]), vec(others.map((it) => join(Buffer.of(it), pointers.get(it))))));
    }
    const slots = Array.from({ length: 256 }, (_, it) => (pointers.has(it) ? join('01', pointers.get(it)) : '00'));
    return join('01', hash('01', ...slots));
  }
}

/** A block of version 2 with no transactions. */
export function block(height: number, root: Buffer, era = 3) {
  const body = join(vec([]), vec([]));
  const header = join(
    ...[address(1), root, hash(body), '00', address(2), '00', u64(1_750_000_000_000), u64(era), u64(height)],
    ...[u32(2), u32(0), u32(0), '00', '01', '00'],
  );
  return { hash: hash(header), header: join('01', header), whole: join('01', hash(header), header, body) };
}

export const LATEST = '00';
export const atBlock = (blockHash) => join('01 00', blockHash);
export const atHeight = (height: number) => join('01 01', u64(height));
export const atRoot = (root) => join('01 02', root);

export const getItem = (at, key, ...path: string[]) => get('02', at, '00', key, vec(path.map(text)));
export const getInformation = (tag: number, ...key) => get('01', Buffer.of(tag, 0), sized(...key));

export type Exchange = [request: Buffer, reply: Buffer];
export const answer = (request, type: number | null, ...payload): Exchange => [
  request,
  response(request, type, ...payload),
];
export const headerAt = (height: number, root: Buffer) =>
  answer(getInformation(0, atHeight(height)), 1, block(height, root).header);

/** Each list of exchanges is a connection. A number in its place is the port of the server from there on. */
export async function capture(connections: (Exchange[] | number)[], options = {}, maxMemory?: number) {
  let port = 7779;
  const packets = connections.flatMap((exchanges, index) => {
    if (typeof exchanges === 'number') port = exchanges;
    if (typeof exchanges === 'number') return [];
    const talk = new Talk({ port, clientPort: 50_000 + index });
    for (const [request, reply] of exchanges) talk.send('client', request).send('server', reply);
    return talk.close().packets;
  });
  return report(pcapFile(packets), { options, maxMemory });
}

/** What is said of the last reply: its alarms, or else its Info. */
export async function verdict(...connections: (Exchange[] | number)[]): Promise<string> {
  const { messages, findings } = await capture(connections);
  const alarms = findings.filter(({ severity }) => severity !== 'note');
  return alarms.map(({ message, code, text }) => `#${message} ${code}: ${text}`).join('\n') || messages.at(-1).info;
}
