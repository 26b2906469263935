import { FieldNames, type FieldTypes, type Reader } from '../../src/kit/index.js';
import { declareCommand, type Message } from './command.js';
import { capturedAhead } from './echo.js';
import { decodePrereleaseRequest, decodePrereleaseResponse } from './prerelease.js';
import { isPrerelease } from './probe.js';
import { decodeRequest } from './request.js';
import { declareResponse, decodeResponse } from './response.js';
import { declareAnnotations } from './verify/hashes.js';

/** What `isPrerelease` may read. */
const PRERELEASE_PROBE_BYTES = 16;

export function decode(r: Reader, message: Message): void {
  const { from } = message;
  const prerelease =
    capturedAhead(r, PRERELEASE_PROBE_BYTES).length === PRERELEASE_PROBE_BYTES && isPrerelease(r.raw, from);
  if (from === 'client') (prerelease ? decodePrereleaseRequest : decodeRequest)(r, message);
  else (prerelease ? decodePrereleaseResponse : decodeResponse)(r, message);
}

export function fields(): FieldTypes {
  const names = new FieldNames();
  declareCommand(names);
  declareResponse(names);
  declareAnnotations(names);
  return names.types;
}
