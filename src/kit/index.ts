/** `binproto-dissect/kit`: everything that a dissector may use. Built-in dissectors import nothing else from src/. */

export { blake2b256 } from '../base/blake2b.js';
export { blake3 } from '../base/blake3.js';
export { hex, sameBytes, shortHex, textOrBytes } from '../base/bytes.js';
export { float32Text } from '../base/float32.js';
export { decompressGzip } from '../base/gzip.js';
export { LIMITS } from '../base/limits.js';
export { RecentMap } from '../base/recent-map.js';
export { type Secp256k1Verdict, verifySecp256k1 } from '../base/secp256k1.lazy.js';
export { didYouMean } from '../base/suggest.js';
export { byteSize, clip, duration, plural, quote, unixTime } from '../base/words.js';
export { decompressZstd } from '../base/zstd.js';
export type { Peer } from '../model/endpoint.js';
export type { EnumTable, Format, Scalar, Shape } from '../model/field.js';
export { type Diagnosis, type FindingKind, LIMIT_EXCEEDED, type Severity } from '../model/finding.js';
export type { AssignedIds, Comparison } from './comparison.js';
export { crc32 } from './crc32.js';
export { type ByteOrder, type Cursor, cursorOver, type Delimiter, type LengthPrefix } from './cursor.js';
export { defineDissector } from './definition.js';
export type { Dissector, Draft, Option, PairKey, Place, Plausibility } from './dissector.js';
export { itemName, narrowInteger, readText, textPreview } from './encodings/items.js';
export { json } from './encodings/json.js';
export {
  type Glimpse,
  type MsgpackObserver,
  type MsgpackSettings,
  type MsgpackType,
  msgpack,
  type Schema,
  type Tagged,
} from './encodings/msgpack.js';
export { protobuf } from './encodings/protobuf/read.lazy.js';
export type { FieldType, FieldTypes } from './field-types.js';
export { ERROR_RESPONSE, MALFORMED, TRAILING_BYTES, UNKNOWN_TYPE } from './findings.js';
export { diagnoseHash, hexSpellings, type WrongHash } from './hash-mistakes.lazy.js';
export * from './layout/index.js';
export type { Decode, Reader, Unpacking } from './reader.js';
export type { Redaction } from './redaction.js';
export type {
  FindingDetails,
  TrackedMessage,
  TrackedRequest,
  TrackedStream,
  Tracker,
  TrackerSetup,
  TrackerStatistic,
} from './tracker.js';
export type { ValueFormat, ValueType, ValueTypes } from './value-type.js';
