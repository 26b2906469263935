import { msgpack, type ValueTypes } from '../../src/kit/index.js';
import { PAYLOAD_MISMATCH } from './findings.js';
import { describeGlimpse } from './payload/index.js';
import { CONVERSATION_ITEM } from './payload/schemas.js';
import { TypeCheck } from './payload/type-check.js';
import type { Options } from './protocol.js';

/** What `--as` can decode without a frame around it. */
export function types({ tags }: Options): ValueTypes {
  return {
    'cxdb.ConversationItem': {
      about: "The payload of a turn, as CXDB's clients write it: msgpack with numbered tags",
      byteOrder: 'big',
      read(r): string {
        const check = new TypeCheck();
        const glimpse = msgpack(r, CONVERSATION_ITEM, { asSent: tags === 'numbers', observer: check });
        if (r.remaining === 0) for (const misfit of check.misfits) r.report(PAYLOAD_MISMATCH, misfit);
        return describeGlimpse(glimpse, r.position);
      },
    },
  };
}
