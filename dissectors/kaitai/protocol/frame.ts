import type { Cursor } from '../../../src/kit/index.js';
import { asFailure, type Failure } from '../parse/failure.js';
import { type Entry, readMessage } from './reading.js';

/**
 * A message ends with its sequence, or with the furthest of its own positioned instances. Each call starts again at the
 * first byte. That stays linear, because the engine calls a costly `frame` only as new bytes pay for it.
 */
export function frame(entry: Entry, head: Cursor): number | null {
  const { struct, failure } = readMessage(entry, head, true);
  if (failure) return waitIfMissing(head, failure);
  let end = struct.io.at;
  for (const { member } of struct.plan.instances) {
    if (member.role !== 'positioned' || member.node.get('io')) continue;
    try {
      struct.get(member);
      end = Math.max(end, struct.slots[member.index]?.end ?? 0);
    } catch (thrown) {
      if (asFailure(thrown).reason === 'missing') return waitIfMissing(head, asFailure(thrown));
    }
  }
  return end > 0 && Number.isSafeInteger(end) ? end : null;
}

/** Looking at a byte that has not come tells the engine to wait for it. */
function waitIfMissing(head: Cursor, { reason, needed }: Failure): null {
  head.position = 0;
  if (reason === 'missing') head.peek(needed - 1);
  return null;
}
