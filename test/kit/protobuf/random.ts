// Seeded random schemas, and messages that protobufjs encodes.
import protobufjs from 'protobufjs';

const KEYS = 'int32 uint32 sint32 fixed32 sfixed32 int64 uint64 sint64 fixed64 sfixed64 bool string'.split(' ');
const TYPES = [...KEYS, 'float', 'double', 'bytes', 'E', 'E', 'M0', 'M1', '.p.M2', 'p.M1'];
const HEADERS = { proto2: 'syntax = "proto2";', proto3: 'syntax = "proto3";', editions: 'edition = "2023";' };

export class Random {
  private state: number;

  constructor(seed: number) {
    this.state = Math.imul(seed + 1, 0x9e3779b1);
  }

  below(limit: number): number {
    this.state = (Math.imul(this.state, 1664525) + 1013904223) | 0;
    return Math.floor(((this.state >>> 0) / 2 ** 32) * limit);
  }

  pick<T>(items: readonly T[]): T {
    return items[this.below(items.length)];
  }

  /** Up to `most` items. */
  some<T>(most: number, make: (index: number) => T): T[] {
    return Array.from({ length: this.below(most + 1) }, (_, index) => make(index));
  }

  /** A copy with a few bytes changed, dropped or repeated. */
  mutate(original: Uint8Array, from: Uint8Array = Uint8Array.from({ length: 256 }, (_, byte) => byte)): Buffer {
    let bytes = Buffer.from(original);
    for (let edits = 1 + this.below(3); edits > 0; edits--) {
      const at = this.below(bytes.length);
      const other = Buffer.of(from[this.below(from.length)]);
      const [inserted, dropped] = this.pick([
        [other, 1],
        [other, 0],
        [Buffer.alloc(0), 1 + this.below(8)],
        [bytes.subarray(this.below(bytes.length)).subarray(0, 12), 0],
      ] as const);
      bytes = Buffer.concat([bytes.subarray(0, at), inserted, bytes.subarray(at + dropped)]);
    }
    return bytes;
  }
}

/** The messages `p.M0` to `p.M2`, which may hold each other. */
export function randomSchema(random: Random): string {
  const syntax = random.pick(Object.keys(HEADERS));
  const optional = syntax === 'proto2' ? 'optional ' : '';
  const message = (name: string) => {
    let number = 0;
    const id = () => {
      number += 1 + random.below(random.pick([1, 1, 20, 700]));
      return `f${number} = ${number}`;
    };
    const field = () => {
      const type = random.pick(TYPES);
      const isMessage = type.includes('M');
      const isPackable = !isMessage && type !== 'string' && type !== 'bytes';
      const packing =
        syntax === 'editions'
          ? `features.repeated_field_encoding = ${random.pick(['PACKED', 'EXPANDED'])}`
          : `packed = ${random.pick([true, false])}`;
      return random.pick([
        () => `${optional}${type} ${id()};`,
        () => `${syntax === 'editions' ? '' : 'optional '}${type} ${id()};`,
        () => `repeated ${type} ${id()}${isPackable ? ` [${packing}]` : ''};`,
        () => `map<${random.pick(KEYS)}, ${type}> ${id()};`,
        () => `oneof o${number} { ${type} ${id()}; ${random.pick(TYPES)} ${id()}; }`,
        () => {
          if (syntax === 'proto2') return `repeated group ${id().toUpperCase()} { optional ${type} inner = 1; }`;
          return `M1 ${id()}${syntax === 'editions' ? ' [features.message_encoding = DELIMITED]' : ''};`;
        },
      ])();
    };
    return `message ${name} {\n${[field(), field(), ...random.some(8, field)].join('\n')}\n}`;
  };
  const enumeration = 'enum E { ZERO = 0; ONE = 1; MINUS = -1; LARGE = 2147483647; }';
  return [HEADERS[syntax], 'package p;', enumeration, ...['M0', 'M1', 'M2'].map(message)].join('\n');
}

/** For `fromObject`. */
export function randomObject(random: Random, type: protobufjs.Type, depth = 0): object {
  const value = ({ resolvedType, type }: protobufjs.Field) => {
    if (resolvedType instanceof protobufjs.Type) return randomObject(random, resolvedType, depth + 1);
    return resolvedType ? random.pick(Object.keys(resolvedType.values)) : randomScalar(random, type);
  };
  const chosen = new Map(type.oneofsArray.map((oneof) => [oneof, random.pick(oneof.fieldsArray)]));
  const isSet = (field) => random.below(4) > depth && (!field.partOf || chosen.get(field.partOf) === field);
  return Object.fromEntries(
    type.fieldsArray.filter(isSet).map((field) => {
      if (field instanceof protobufjs.MapField) {
        return [
          field.name,
          Object.fromEntries(random.some(3, () => [randomScalar(random, field.keyType), value(field)])),
        ];
      }
      return [field.name, field.repeated ? random.some(3, () => value(field)) : value(field)];
    }),
  );
}

function randomScalar(random: Random, type: string) {
  if (type === 'bool') return random.below(2) === 1;
  if (type === 'string') return random.some(6, () => random.pick([...'ab 0"é日😀\n\0'])).join('');
  if (type === 'bytes') return Buffer.from(random.some(6, () => random.below(256)));
  if (type === 'float' || type === 'double') {
    return random.pick([0, Number.NaN, -Infinity, (random.below(2000) - 1000) / 7, 1e30, 5e-40]);
  }
  const width = type.endsWith('64') ? 64 : 32;
  const edge = (1n << BigInt(random.below(width + 1))) - BigInt(random.below(3));
  const bits = random.pick([edge, -edge, (BigInt(random.below(2 ** 32)) << 32n) | BigInt(random.below(2 ** 32))]);
  const integer = /^(?:u|f)/.test(type) ? BigInt.asUintN(width, bits) : BigInt.asIntN(width, bits);
  return width === 64 ? String(integer) : Number(integer);
}
