import { duration, plural } from '../../base/words.js';
import { REQUEST_ABANDONED, REQUEST_DROPPED, UNANSWERED_REQUEST } from '../../kit/findings.js';
import type { Finding } from '../../model/finding.js';
import type { Close } from '../../model/stream.js';
import { millisecondsBetween, type Time } from '../../model/time.js';
import { diagnosisIn } from '../decoder.js';
import type { SessionState } from '../session-state.js';
import type { OpenRequest } from './open-request.js';
import { predates } from './turn-taking.js';

const NAMED_REQUESTS = 3;

/**
 * Tells the listener of one side's requests that were never answered, and of the close that left them so.
 * `answeredAfterEnd`: the side still got responses after it had finished sending.
 */
export function reportUnanswered(
  session: SessionState,
  requests: readonly OpenRequest[],
  answeredAfterEnd: boolean,
): void {
  const [first] = requests;
  const { stream, context } = session;
  const note: Finding = { kind: UNANSWERED_REQUEST, text: describe(requests) };
  // A server's own request may always cross the close of a client that is leaving.
  const close = first.from === 'client' ? decisiveClose(session, answeredAfterEnd) : undefined;
  const onFirst = close ? [describeClose(close, first, session), note] : [note];
  const message = first.head;
  for (const finding of onFirst) context.listener.finding({ ...finding, stream: stream.number, message });
  for (const request of context.listener.unanswered ? requests : []) {
    const waitedMs = timeBetween(request.time, stream.endTime);
    context.listener.unanswered?.(request.head, waitedMs, request === first ? onFirst : [note]);
  }
}

/** The first close, but for the FIN of a client that went on reading. */
function decisiveClose({ stream, clientSide }: SessionState, answeredAfterEnd: boolean): Close | undefined {
  const isHalfClose = ({ side, how }: Close): boolean => answeredAfterEnd && side === clientSide && how === 'fin';
  const closes = stream.closes.filter((close) => !isHalfClose(close));
  // A client that has really gone answers the late responses with a reset.
  const reset = closes.length < stream.closes.length && closes.find(({ side }) => side === clientSide);
  return reset || closes[0];
}

function describeClose({ side, how, stamp }: Close, request: OpenRequest, session: SessionState): Finding {
  const isClient = side === session.clientSide;
  const act = `the ${isClient ? 'client' : 'server'} ${how === 'rst' ? 'reset' : 'closed'} the connection`;
  const name = nameOf(request);
  // The server's reset may acknowledge nothing, so only its FIN shows what it had received.
  const crossed = how === 'fin' && predates(stamp, request.firstStamp);
  if (!isClient && crossed) return { kind: REQUEST_DROPPED, text: `${act} before ${name} reached it` };
  const waited = timeBetween(request.time, stamp.time);
  const when = `${waited === null ? '' : `${duration(waited)} `}after ${name}`;
  if (isClient) return { kind: REQUEST_ABANDONED, text: `${act} ${when}, before any response` };
  const text = `${act} ${when}, without a response`;
  if (request.errorCode)
    return {
      kind: REQUEST_DROPPED,
      text: `${text}; that request's own error (${request.errorCode}) is the likely reason`,
    };
  const diagnosis = diagnosisIn(session.tracker?.explainDrop(request, session));
  return { kind: REQUEST_DROPPED, text, ...diagnosis };
}

function describe(requests: readonly OpenRequest[]): string {
  const named = requests.slice(0, NAMED_REQUESTS).map(nameOf).join(', ');
  return `${plural(requests.length, 'request')} had no response: ${named}${requests.length > NAMED_REQUESTS ? ', …' : ''}`;
}

function nameOf({ number, type }: OpenRequest): string {
  return `#${number} ${type}`;
}

function timeBetween(from: Time | null, to: Time | null): number | null {
  return from && to && Math.max(0, millisecondsBetween(from, to));
}
