import protobufjs from 'protobufjs';
import { expect, test } from 'vitest';
import { alarms, codes } from '../../support/report.js';
import { Random, randomObject, randomSchema } from './random.js';
import { decodedAll, schemaOf } from './support.js';

/** protobufjs's own reading of the bytes, spelt as `values` spells things. */
function reference(type: protobufjs.Type, bytes: Uint8Array) {
  const plain = (value) => {
    if (value instanceof Uint8Array) return Buffer.from(value).toString('hex');
    if (Array.isArray(value)) return value.map(plain);
    if (typeof value !== 'object') return value;
    return Object.fromEntries(Object.entries(value).map(([name, member]) => [name, plain(member)]));
  };
  return plain(type.toObject(type.decode(bytes), { longs: String, enums: String, json: true }));
}

test.each(Array.from({ length: 60 }, (_, seed) => seed))('agrees with protobufjs on schema %i', async (seed) => {
  const random = new Random(seed);
  const source = randomSchema(random);
  const proto = await schemaOf(source);
  const type = protobufjs.parse(source, { keepCase: true }).root.resolveAll().lookupType('p.M0');
  const encode = () => type.encode(type.fromObject(randomObject(random, type))).finish();
  // Two messages in a row are one, which puts every field out of order and tries the rules for merging.
  const samples = Array.from({ length: 12 }, (_, index) =>
    Buffer.concat(index % 3 ? [encode()] : [encode(), encode()]),
  );
  for (const [index, message] of decodedAll(samples, 'p.M0', proto).entries()) {
    expect(message.values.body, `${source}\n${samples[index].toString('hex')}`).toEqual(
      reference(type, samples[index]),
    );
    expect(alarms(message)).toEqual([]);
  }
  expect(decodedAll(samples, 'protobuf').flatMap(codes)).toEqual([]);
});
