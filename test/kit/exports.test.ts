// What dissectors rely on. A name may be added here, and none may be changed or taken away.
import { expect, test } from 'vitest';
import * as kit from '../../src/kit/index.js';

const RELEASED = `ERROR_RESPONSE LIMITS LIMIT_EXCEEDED MALFORMED TRAILING_BYTES UNKNOWN_TYPE blake3 byteSize clip
  decompressGzip decompressZstd defineDissector duration hex json msgpack plural quote sameBytes shortHex textOrBytes
  unixTime`;
const ADDED = `RecentMap blake2b256 diagnoseHash hexSpellings didYouMean float32Text itemName narrowInteger readText textPreview
  FieldNames bool bytes checked declaredAs either f32 f64 fieldsOf group i8 i16 i32 i64 ifBytesRemain inline list option
  rest scalar sized struct switchOn tag text textBytes u8 u16 u32 u64 variant when
  bits crc32 cursorOver flag i24 protobuf terminatedText u24 varint varint64 verifySecp256k1 zigzag zigzag64`;

test('the exports of the kit', () => {
  expect(Object.keys(kit).sort()).toEqual(`${RELEASED} ${ADDED}`.split(/\s+/).sort());
});
