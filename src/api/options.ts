import { BUILT_IN, FORMATS } from '../../dissectors/index.js';
import { InputError } from '../base/errors.js';
import { Registry } from '../engine/registry.js';
import type { InputFormat } from '../input/formats.js';
import type { Dissector } from '../kit/dissector.js';
import { protobufFormat } from '../kit/encodings/protobuf/format.js';
import type { ProtoSchema } from '../kit/encodings/protobuf/schema.js';
import { checkOptions } from './check-options.js';

/** Which protocols there are, and how they are set. */
export interface ProtocolOptions {
  /** Your own, beside the built-in ones. */
  readonly dissectors?: readonly Dissector[];
  /** The protobuf types that `loadProto` has read. */
  readonly proto?: ProtoSchema;
  /** What `-o` sets, such as `{ 'cxdb.tags': 'numbers' }`. */
  readonly options?: Readonly<Record<string, string | readonly string[]>>;
}

export interface DecodeOptions extends ProtocolOptions {
  /** Decode everything as this protocol. */
  readonly protocol?: string;
  /** Read the input as a bare value of this type, such as `casper.Deploy`. `catalog().types` lists them. */
  readonly as?: string;
  /** Who sent the bytes of a dump that does not say. */
  readonly from?: 'client' | 'server';
  /** A display filter. */
  readonly filter?: string;
  /** False leaves `tree` out. */
  readonly tree?: boolean;
  /** In bytes; 256 MiB by default. */
  readonly maxMessageSize?: number;
}

export interface ReadOptions extends DecodeOptions {
  /** Decode the streams on a port as a protocol, such as `{ 4000: 'cxdb' }`. */
  readonly ports?: Readonly<Record<number, string>>;
  readonly inputFormat?: InputFormat;
  /** Paths of TLS key logs. */
  readonly keyLogs?: readonly string[];
  /** In bytes, for all that the run keeps; 1 GiB by default. */
  readonly maxMemory?: number;
  /** Stop after so many packets. */
  readonly maxPackets?: number;
  /** Ends the reading early. What was read is finished properly. */
  readonly signal?: AbortSignal;
}

/** Every entry point starts here, so this is where options are checked. Throws InputError. */
export function createRegistry(options: ReadOptions): Registry {
  checkOptions(options);
  if (options.as !== undefined && options.protocol !== undefined) {
    throw new InputError('--as reads bare values and --protocol reads messages: keep one');
  }
  return new Registry(BUILT_IN, options, [...FORMATS, protobufFormat(options.proto)]);
}
