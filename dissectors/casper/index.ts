import type { Dissector, FieldTypes, Reader } from '../../src/kit/index.js';
import { FieldNames } from './codec/layout.js';
import { declareCommand, type Message } from './command.js';
import type { CasperOptions } from './context.js';
import { capturedAhead, type SentRequest } from './echo.js';
import { CASPER_FINDINGS } from './findings.js';
import { decodePrereleaseRequest, decodePrereleaseResponse } from './prerelease.js';
import { isPrerelease, probe } from './probe.js';
import { decodeRequest } from './request.js';
import { declareResponse, decodeResponse } from './response.js';
import { declareAnnotations } from './verify/hashes.js';

/** What `isPrerelease` may read. */
const TELLING_BYTES = 16;

function decode(r: Reader, message: Message): void {
  const { from } = message;
  const prerelease = capturedAhead(r, TELLING_BYTES).length === TELLING_BYTES && isPrerelease(r.raw, from);
  if (from === 'client') (prerelease ? decodePrereleaseRequest : decodeRequest)(r, message);
  else (prerelease ? decodePrereleaseResponse : decodeResponse)(r, message);
}

function fields(): FieldTypes {
  const names = new FieldNames();
  declareCommand(names);
  declareResponse(names);
  declareAnnotations(names);
  return names.types;
}

export const casper: Dissector<undefined, SentRequest, CasperOptions> = {
  name: 'casper',
  title: 'Casper Binary Port',
  ports: [7779, 28101],
  byteOrder: 'little',
  pairing: 'order',
  options: {
    signatures: {
      about: 'Whether to verify approvals and finality signatures, which is the slowest part of decoding',
      default: 'verify',
      choices: ['verify', 'skip'],
    },
    proofs: {
      about: 'Whether to follow Merkle proofs up to their state root',
      default: 'skip',
      choices: ['verify', 'skip'],
    },
  },
  findings: CASPER_FINDINGS,
  fields,
  probe,
  frame: (head) => 4 + head.u32(),
  decode,
};
