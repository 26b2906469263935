import type { Dissector, ValueFormat } from '../src/kit/index.js';
import { casper } from './casper/index.js';
import { cxdb } from './cxdb/index.js';
import { goshire } from './goshire/index.js';
import { msgpackFormat } from './msgpack/index.js';
import { tangence } from './tangence/index.js';

export const BUILT_IN: readonly Dissector[] = [cxdb, casper, goshire, tangence];

/** Encodings that `--as` reads, and that are no protocol on a wire. */
export const FORMATS: readonly ValueFormat[] = [msgpackFormat];
