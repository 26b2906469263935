import type { Dissector } from '../../src/kit/index.js';
import type { CasperOptions } from './context.js';
import { decode, fields } from './decode.lazy.js';
import type { SentRequest } from './echo.js';
import { CASPER_FINDINGS } from './findings.js';
import { probe } from './probe.js';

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
