import { msgpack, type ValueTypes } from '../../src/kit/index.js';
import { conversationSchema, describeGlimpse } from './content.js';
import type { Options } from './protocol.js';

/** What `--as` can decode without a frame around it. */
export function types(options: Options): ValueTypes {
  return {
    'cxdb.ConversationItem': {
      about: "The payload of a turn, as CXDB's clients write it: msgpack with numbered tags",
      byteOrder: 'big',
      read: (r) => describeGlimpse(msgpack(r, conversationSchema(options)), r.position),
    },
  };
}
