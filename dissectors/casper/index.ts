import type { Dissector } from '../../src/kit/index.js';
import type { Connection, Facts } from './chain.js';
import { comparison } from './comparison.js';
import type { CasperOptions } from './context.js';
import { decode, fields } from './decode.lazy.js';
import { CASPER_FINDINGS } from './findings.js';
import { MESSAGE_TYPES, PRERELEASE_KEEP_ALIVE } from './header.js';
import { probe } from './probe.js';
import { REDACTION } from './redaction.js';
import type { SentRequest } from './sent-request.js';
import { ChainTracker } from './tracker.js';
import { types } from './value-types.js';

export const casper: Dissector<Connection, SentRequest, CasperOptions, Facts> = {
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
      about: 'Whether to hold Merkle proofs to their state root, the key asked for and the value returned',
      default: 'verify',
      choices: ['verify', 'skip'],
    },
    replies: {
      about: "Whether to hold each reply's type, height, era and subject to its request",
      default: 'verify',
      choices: ['verify', 'skip'],
    },
  },
  findings: CASPER_FINDINGS,
  messageTypes: [...MESSAGE_TYPES, PRERELEASE_KEEP_ALIVE],
  redaction: REDACTION,
  comparison,
  types,
  createState: () => ({ chain: null }),
  createTracker: ({ charge }) => new ChainTracker(charge),
  fields,
  probe,
  frame: (head) => 4 + head.u32(),
  decode,
};
