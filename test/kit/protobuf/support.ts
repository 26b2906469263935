import { readFileSync } from 'node:fs';
import { expect } from 'vitest';
import { type DecodeOptions, decode, loadProto, type ProtoSchema } from '../../../src/api/index.js';
import { fixture, scratchFile } from '../../support/cli.js';
import { join } from '../../support/packets.js';
import { treeFaults } from '../../support/tree.js';

export const SOURCES = ['schema/acme/orders/modern.proto', 'schema/acme/orders/legacy.proto', 'edition.proto'].map(
  (path) => fixture(`protobuf/${path}`),
);

/** What protoc wrote for `messages/NAME.txtpb`. */
export const encoded = (name: string) => readFileSync(fixture(`protobuf/messages/${name}.bin`));

export const schemaOf = (source: string) => loadProto(scratchFile('test.proto', source));

/** One value, from bytes or hex. `value` is its part of `values`. */
export function decoded(bytes: Uint8Array | string, as = 'protobuf', proto?: ProtoSchema, options: DecodeOptions = {}) {
  const messages = decode(typeof bytes === 'string' ? join(bytes) : bytes, { as, proto, ...options });
  expect(messages).toHaveLength(1);
  expect(treeFaults(messages[0])).toEqual([]);
  return { ...messages[0], value: messages[0].values.protobuf };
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
