/** What a reply must say whatever came before it. */
import { plural } from '../../../src/kit/index.js';
import type { HeadReply, ListReply, Reply, Request } from '../facts.js';

export interface Fault {
  readonly text: string;
  readonly field: string;
}

/** `request` is null if the capture lacks it. */
export function faultIn(reply: Reply, request: Request | null): Fault | null {
  if (reply.kind === 'list') return faultInChain(reply) ?? (request && faultInCount(reply, request));
  if (request === null) return null;
  if (reply.kind === 'head')
    return request.type === 'APPEND_TURN' ? faultInAppend(reply, request) : faultInHead(reply, request);
  if (reply.kind !== 'attachment' || request.turn === null || reply.turn === request.turn) return null;
  return { text: `it names turn ${reply.turn}, but the request named turn ${request.turn}`, field: 'turn_id' };
}

function otherContext({ context }: HeadReply, { context: asked }: Request): Fault | null {
  if (asked === null || context === asked) return null;
  return { text: `it names ctx ${context}, but the request named ctx ${asked}`, field: 'context_id' };
}

function faultInHead(reply: HeadReply, request: Request): Fault | null {
  const { turn, depth } = reply;
  if (request.turn !== null && turn !== request.turn) {
    const text = `the new context's head is turn ${turn}, but the request's base was turn ${request.turn}`;
    return { text, field: 'head_turn_id' };
  }
  if (turn === 0 && depth !== 0) return { text: `an empty context has depth 0, not ${depth}`, field: 'head_depth' };
  return otherContext(reply, request);
}

function faultInAppend(reply: HeadReply, request: Request): Fault | null {
  const { turn, depth } = reply;
  const parent = request.turn ?? 0;
  if (turn === 0) return { text: 'the new turn has id 0, which means no turn', field: 'new_turn_id' };
  if (turn <= parent)
    return { text: `the new turn ${turn} is no newer than its parent, turn ${parent}`, field: 'new_turn_id' };
  if (parent !== 0 && depth === 0)
    return { text: `the new turn has depth 0, but it has a parent, turn ${parent}`, field: 'new_depth' };
  return otherContext(reply, request);
}

function faultInChain({ turns }: ListReply): Fault | null {
  const fault = (text: string): Fault => ({ text, field: 'items' });
  for (let index = 0; index < turns.length; index++) {
    const { id, parent, depth } = turns[index];
    const before = index > 0 ? turns[index - 1] : null;
    if (before && parent !== before.id) {
      const isReversed = before.parent === id;
      return fault(
        isReversed
          ? `turn ${before.id} comes before its parent, turn ${id}; the oldest turn must come first`
          : `turn ${id} follows turn ${before.id}, but its parent is turn ${parent}`,
      );
    }
    if (before && depth !== before.depth + 1)
      return fault(`turn ${id} has depth ${depth}, but its parent has depth ${before.depth}`);
    if (id <= parent) return fault(`turn ${id} is no newer than its parent, turn ${parent}`);
    if ((parent === 0) !== (depth === 0))
      return fault(`turn ${id} has depth ${depth}, but ${parent === 0 ? 'no parent' : `its parent is turn ${parent}`}`);
  }
  return null;
}

function faultInCount({ count, turns }: ListReply, { limit, withPayloads }: Request): Fault | null {
  const head = turns.at(-1);
  if (!head || withPayloads === null) return null;
  const due = Math.min(limit, head.depth + 1);
  if (count === due) return null;
  const text = `it has ${plural(count, 'turn')}, but a limit of ${limit} and a head at depth ${head.depth} make ${due}`;
  return { text, field: 'count' };
}
