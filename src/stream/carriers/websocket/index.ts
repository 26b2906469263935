// WebSocket over HTTP/1.1 (RFC 6455).
import { otherSide, type Peer, type Side } from '../../../model/endpoint.js';
import { type Carrier, type Opening, startsWith, type Unwrap } from '../carrier.js';
import { MALFORMED } from '../findings.js';
import { headLength, restOfHead, statusOf } from '../http-head.js';
import { Preamble, type PreambleReader, type Step } from '../preamble.js';
import { looksLikeFrames } from './frame-header.js';
import { openFrames } from './frames.lazy.js';

const SWITCHING_PROTOCOLS = 101;
const UPGRADE = /\nupgrade:[^\n]*\bwebsocket\b/i;
/** The first byte of a whole text or binary message, without the bit for compression. */
const WHOLE_MESSAGES = [0x81, 0x82];

class UpgradeHandshake implements PreambleReader {
  readonly layer = 'websocket';
  readonly title = 'WebSocket handshake';
  readonly facts = {};

  read(from: Peer, bytes: Buffer, followsGap: boolean): Step {
    const isHead = startsWith(bytes, from === 'client' ? 'GET ' : 'HTTP/1.');
    const length = isHead !== false ? headLength(bytes) || 'more' : followsGap ? restOfHead(bytes) : null;
    if (length === null) return 'inner';
    if (length === 'more') return length;
    const status = statusOf(bytes) ?? SWITCHING_PROTOCOLS;
    if (status === SWITCHING_PROTOCOLS) return { length, isLast: true };
    return { kind: MALFORMED, text: `the client sent frames, but the server answered with status ${status}` };
  }
}

function withHandshake(client: Side): Unwrap {
  return (link) => new Preamble(link, client, new UpgradeHandshake(), (facts) => openFrames(link, client, facts));
}

/** The length of a head that names the upgrade, 0 while the head is not whole, and null for any other. */
function upgradeLength(bytes: Buffer): number | null {
  const length = headLength(bytes);
  return length === 0 || UPGRADE.test(bytes.toString('latin1', 0, length)) ? length : null;
}

function byRequest({ bytes, first }: Opening): ReturnType<Carrier> {
  const answer = bytes[otherSide(first)];
  const status = statusOf(answer);
  const length = upgradeLength(bytes[first]);
  if (length === null) return 'no';
  // The request was cut short, or the answer is missing and frames follow.
  if (length === 0) return answer.length === 0 ? 'maybe' : byResponse(answer, first);
  if (status === SWITCHING_PROTOCOLS || (status === null && looksLikeFrames(answer, false, true)))
    return withHandshake(first);
  if (status !== undefined) return 'no';
  return looksLikeFrames(bytes[first].subarray(length), true, true) ? withHandshake(first) : 'maybe';
}

function byResponse(response: Buffer, client: Side): ReturnType<Carrier> {
  const status = statusOf(response);
  if (status !== SWITCHING_PROTOCOLS) return status === undefined ? 'maybe' : 'no';
  const length = upgradeLength(response);
  return length === null ? 'no' : length === 0 ? 'maybe' : withHandshake(client);
}

/** In a capture that began late, both sides must send whole frames, and only one of them masked. */
function byFrames({ bytes, first, entry }: Opening): ReturnType<Carrier> {
  const own = bytes[first];
  const answer = bytes[otherSide(first)];
  if (entry === 'start' || !WHOLE_MESSAGES.includes(own[0] & ~0x40)) return 'no';
  const isMasked = own[1] >= 0x80;
  if (!looksLikeFrames(own, isMasked, true)) return 'no';
  if (answer.length === 0) return 'maybe';
  const client = isMasked ? first : otherSide(first);
  return looksLikeFrames(answer, !isMasked, true) ? (link) => openFrames(link, client, null) : 'no';
}

export const websocket: Carrier = (opening) => {
  const own = opening.bytes[opening.first];
  if (startsWith(own, 'GET ') !== false) return byRequest(opening);
  return startsWith(own, 'HTTP/1.') !== false ? byResponse(own, otherSide(opening.first)) : byFrames(opening);
};
