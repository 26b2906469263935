import { Field, type Shape } from '../../../src/model/field.js';
import type { Message } from '../../../src/model/message.js';
import type { FieldCatalog } from '../../../src/query/filter/index.js';

export const KINDS = { 1: 'HELLO', 5: 'APPEND_TURN', 255: 'ERROR' };

export const leaf = (name, value, format?) => new Field(name, 0, 4, value, format);

export function parent(name, shape: Shape, children: Field[], value?) {
  return Object.assign(new Field(name, 0, 20, value), { shape, children });
}

export const framing = (field: Field) => Object.assign(field, { use: 'framing' });

export function array(name, items) {
  const children = items.map((item, i) => (item instanceof Field ? item : leaf(`[${i}]`, item)));
  return parent(name, 'array', [framing(leaf('count', items.length)), ...children]);
}

export const catalog: FieldCatalog = {
  protocols: ['demo', 'loose'],
  findingCodes: ['tcp.gap', 'error_response', 'malformed', 'demo.hash_mismatch'],
  messageTypes: ['HELLO', 'APPEND_TURN', 'ERROR'],
  causes: ['byte_order'],
  fieldsOf: (protocol) =>
    protocol === 'loose'
      ? null
      : {
          kind: KINDS,
          style: {
            oneOf: [
              ['json', 'gzip'],
              ['text', 'json'],
            ],
          },
          flags: 'integer',
          id: 'integer',
          amount: 'integer',
          delta: 'integer',
          missing: 'integer',
          count: 'integer',
          ports: 'integer',
          none: 'integer',
          limit: 'integer',
          ratio: 'float',
          done: 'boolean',
          name: 'text',
          text: 'text',
          label: 'text',
          hash: 'bytes',
          key: 'bytes',
          turns: 'group',
          turn: 'group',
          depth: 'integer',
          params: 'data',
          body: 'data',
        },
};

export const finding = (code, severity, text = '') => ({ kind: { code, severity, about: '' }, text, field: null });

/** A response with a field of every type and shape. */
export function sample(changes = {}): Message {
  return {
    number: 6,
    packet: 14,
    time: { seconds: 1797846095, nanoseconds: 1893000 },
    relativeTime: 0.1 + 0.2,
    stream: 2,
    source: { address: '10.1.2.3', port: 9009 },
    destination: { address: '192.168.0.77', port: 50312 },
    from: 'server',
    offset: 62,
    length: 8,
    bytes: Uint8Array.of(0x47, 0x45, 0x54, 0x20, 0xc3, 0xa9, 0x00, 0xff),
    protocol: 'demo',
    type: 'APPEND_TURN',
    role: 'response',
    responseTo: 5,
    requestType: 'APPEND_TURN',
    latencyMs: 3,
    timing: { firstByteMs: 0.5, delay: 'delayed_ack' },
    info: 'turn 1, depth 0',
    findings: [finding('tcp.gap', 'warning', '12 bytes are missing'), finding('error_response', 'note')],
    objects: [],
    fields: [
      leaf('kind', 5, KINDS),
      leaf('flags', 10),
      leaf('id', 2n ** 64n - 1n),
      leaf('amount', 10n ** 40n + 1n),
      leaf('delta', -7),
      leaf('ratio', 2.5),
      leaf('done', true),
      leaf('name', 'Café "x"\\'),
      leaf('hash', Uint8Array.of(0xde, 0xad, 0xbe, 0xef)),
      leaf('key', Uint8Array.of(1, 2), () => 'account-hash-0102'),
      array('ports', [80, 443, 8080]),
      array('none', []),
      parent('label', 'wrapper', [framing(leaf('count', 2)), leaf('text', 'hi')]),
      parent('limit', 'wrapper', []),
      array('turns', [parent('turn', 'object', [leaf('depth', 1)]), parent('turn', 'object', [leaf('depth', 2)])]),
      parent('body', 'wrapper', [leaf('json', 42)], '42 '),
      parent('params', 'object', [
        leaf('user', 'ann'),
        leaf('7', 'seven'),
        leaf('x-y', 1),
        leaf('a b.c', 2),
        leaf('nothing', null),
        leaf('yes', true),
        array('tags', ['red', 'green']),
        parent('inner', 'object', [leaf('user', 'bob'), parent('inner', 'object', [leaf('deep', 9)])]),
      ]),
    ],
    ...changes,
  } as Message;
}
