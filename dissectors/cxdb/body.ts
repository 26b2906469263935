import { declaredAs, type Group, type Layout, type Reader, textBytes } from '../../src/kit/index.js';
import type { Reply } from './facts.js';
import type { Message } from './protocol.js';

/** What follows the header in one type of message. `Memo` is what the request leaves for its reply. */
export interface Body<Memo> {
  /** The layouts that `decode` reads. Filters take their names from these. */
  readonly layouts: readonly Group[];
  decode(r: Reader, message: Message, request: Memo, flags: number): void;
}

/**
 * A body that is one layout, which also gives its Info. The layout's checks get the memo as their context. `note` fills
 * the memo of a request, or returns the facts of a reply.
 */
export function fixed<Memo, Values>(
  layout: Group<Values>,
  note?: (values: Values, request: Memo) => Reply | undefined,
): Body<Memo> {
  return {
    layouts: [layout],
    decode(r, message, request): void {
      const values = layout.fill(r, request);
      message.info = () => layout.show(values);
      message.facts = note?.(values, request) ?? message.facts;
    },
  };
}

/** Text that may be JSON. Its value is the bytes, for `r.unpack`. */
export function jsonText(lengthName: string): Layout<Uint8Array> {
  return declaredAs('data', textBytes(lengthName));
}
