import { parse, stringify } from 'yaml';
import { decode, dissect, loadKaitai } from '../../../src/api/index.js';
import { join, pcapFile } from '../../support/packets.js';
import type { Talk } from '../../support/traffic.js';

/** The description with the id `t`, big-endian numbers and UTF-8 text, unless its own `meta` says otherwise. */
export function withMeta(text: string): string {
  const { meta, ...rest } = parse(text, { schema: 'failsafe' });
  return stringify({ meta: { id: 't', endian: 'be', encoding: 'UTF-8', ...meta }, ...rest }, { schema: 'failsafe' });
}

export const load = (text: string, options = {}) => loadKaitai('t.ksy', { text: withMeta(text), ...options });

export const faultsOf = ({ findings }) => findings.map(({ code, text }) => `${code}: ${text}`);

/** Decodes the bytes as one bare value. */
export async function read(text: string, bytes: string | Uint8Array, options = {}) {
  const [message] = decode(join(bytes), { dissectors: [await load(text, options)], as: 't' });
  return { ...message, faults: faultsOf(message) };
}

export async function messagesOf(dissector, talk: Talk) {
  const messages = [];
  for await (const message of dissect(pcapFile(talk.packets), { dissectors: [dissector] })) messages.push(message);
  return messages;
}

/** Uses most of the language. */
export const SAMPLER = `
meta: { bit-endian: be, -binproto: { ports: 9009, type: kind, key: id } }
seq:
  - { id: magic, contents: [0x4b, S] }
  - { id: kind, type: b4, enum: kind }
  - { id: is_packed, type: b1 }
  - { id: level, type: b3, valid: { max: 5 } }
  - { id: id, type: u2le }
  - { id: len_body, type: u1 }
  - id: body
    size: len_body
    type: { switch-on: kind, cases: { kind::tree: node(0), kind::names: names, kind::table: table } }
  - { id: secret, size: 4, process: xor(level), type: names, if: is_packed }
instances:
  ratio: { value: 'len_body / level + (id << level) % 7' }
  first: { value: body.as<names>.items.first }
enums:
  kind: { 1: tree, 2: names, 3: table }
types:
  node:
    params: [{ id: depth, type: u1 }]
    seq:
      - { id: count, type: u1 }
      - { id: children, type: node(depth + 1), repeat: expr, repeat-expr: count }
  names:
    seq: [{ id: items, type: strz, repeat: eos }]
    to-string: f"{items.size} names"
  table:
    seq: [{ id: offsets, type: link, repeat: until, repeat-until: _.offset == 0 }]
  link:
    seq: [{ id: offset, type: u1 }]
    instances:
      target: { pos: offset, type: link, if: offset > 0 }
      owner: { value: _parent }
`;
export const SAMPLES = ['4b53 12 0100 04 02010000', '4b53 29 0200 05 6100626300 60016301', '4b53 33 0300 04 02030000'];
