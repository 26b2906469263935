/** What the server accepts and then leaves unused, for one connection. */
import type { TrackedRequest } from '../../../src/kit/index.js';
import type { Facts, HeadReply, Id, Request } from '../facts.js';
import { IGNORED_BY_SERVER } from '../findings.js';
import type { Exchange } from './sighting.js';

const REGISTERING = ['HELLO', 'CTX_CREATE', 'CTX_FORK'];

export class UnusedParts {
  /** The request that gave the session its tag, or left it without one. */
  private registeredBy: number | null = null;
  /** A client that repeats its metadata in each turn gets one note for a context. */
  private notedContext: Id | null = null;

  request(message: TrackedRequest<Facts>, request: Request): void {
    const { registeredBy } = this;
    if (request.append?.metadata === 'unreadable') {
      const text =
        'context_metadata has digit strings for keys, so the server loses its title, tag and labels; send integer keys';
      this.noteMetadata(message, request, text);
    } else if (registeredBy !== null && request.tagLayout !== null) {
      const text = `the server ignores this client_tag, since #${registeredBy} has already set up the session; send one HELLO, first`;
      message.report(IGNORED_BY_SERVER, text, { field: 'client_tag' });
    } else if (registeredBy === null && REGISTERING.includes(request.type)) {
      this.registeredBy = message.number;
    }
  }

  /** A server that answers in the specification's layout also reads it. */
  hello({ request, requestMessage }: Exchange, isInSpecLayout: boolean): void {
    if (request.tagLayout !== 'spec' || isInSpecLayout) return;
    const text =
      "the server loses the client_tag of a HELLO in the specification's layout; send a u16 version, a u16 tag length, the tag and a u32 0";
    requestMessage.report(IGNORED_BY_SERVER, text);
  }

  append({ request, reply, requestMessage }: Exchange<HeadReply>): void {
    if (request.append?.metadata !== 'readable' || reply.depth === 0) return;
    const text = `the server reads context_metadata only from a turn at depth 0, and this one is at depth ${reply.depth}`;
    this.noteMetadata(requestMessage, request, text);
  }

  private noteMetadata(message: TrackedRequest<Facts>, { context }: Request, text: string): void {
    if (context === this.notedContext) return;
    this.notedContext = context;
    message.report(IGNORED_BY_SERVER, text, { field: 'payload_bytes' });
  }
}
