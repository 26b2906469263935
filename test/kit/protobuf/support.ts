import { readFileSync } from 'node:fs';
import { expect } from 'vitest';
import { type Dissector, decode, loadProto, type ProtoSchema } from '../../../src/api/index.js';
import { fixture, scratchFile } from '../../support/cli.js';
import { join, u32 } from '../../support/packets.js';
import { treeFaults } from '../../support/tree.js';

export const SOURCES = ['schema/acme/orders/modern.proto', 'schema/acme/orders/legacy.proto', 'edition.proto'].map(
  (path) => fixture(`protobuf/${path}`),
);

/** What protoc wrote for `messages/NAME.txtpb`. */
export const encoded = (name: string) => readFileSync(fixture(`protobuf/messages/${name}.bin`));

export const schemaOf = (source: string) => loadProto(scratchFile('test.proto', source));

/** One value, from bytes or hex. `value` is its part of `values`. */
export function decoded(bytes: Uint8Array | string, as = 'protobuf', proto?: ProtoSchema) {
  const messages = decode(typeof bytes === 'string' ? join(bytes) : bytes, { as, proto });
  expect(messages).toHaveLength(1);
  expect(treeFaults(messages[0])).toEqual([]);
  return { ...messages[0], value: messages[0].values.protobuf };
}

/** Many values in one run, which is far quicker than a run for each. */
export function decodedAll(samples: readonly Uint8Array[], as: string, proto?: ProtoSchema) {
  const framed: Dissector = {
    name: 'framed',
    byteOrder: 'big',
    probe: () => 'yes',
    frame: (head) => 4 + head.u32(),
    decode(r, message) {
      message.oneway();
      message.info = r.unpackAs(r.bytes('body', r.u32('length')), as) ?? '';
    },
  };
  const stream = Buffer.concat(samples.flatMap((bytes) => [u32(bytes.length), bytes]));
  const messages = decode(stream, { dissectors: [framed], protocol: 'framed', from: 'client', proto });
  expect(messages).toHaveLength(samples.length);
  expect(messages.flatMap(treeFaults)).toEqual([]);
  return messages;
}

export function varint(value: number): Buffer {
  const bytes = [];
  for (; value > 127; value = Math.floor(value / 128)) bytes.push((value % 128) | 128);
  return Buffer.from([...bytes, value]);
}

/** A field with a length. */
export const delimited = (number: number, content: Uint8Array) =>
  Buffer.concat([varint(number * 8 + 2), varint(content.length), content]);

/** `content` inside so many levels of one field. */
export function nested(levels: number, number: number, content: Buffer): Buffer {
  return levels === 0 ? content : nested(levels - 1, number, delimited(number, content));
}
