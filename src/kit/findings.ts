import { type FindingKind, LIMIT_EXCEEDED } from '../model/finding.js';

export const MALFORMED: FindingKind = {
  code: 'malformed',
  severity: 'error',
  about: 'A field runs past the end of its message, or has a value that the protocol rules out.',
};

export const TRAILING_BYTES: FindingKind = {
  code: 'trailing_bytes',
  severity: 'error',
  about: 'Bytes are left after the last field.',
};

export const TRUNCATED: FindingKind = {
  code: 'truncated',
  severity: 'warning',
  about: 'The stream ends inside this message. A note when the cause is a gap, which has its own warning.',
};

export const UNKNOWN_TYPE: FindingKind = {
  code: 'unknown_type',
  severity: 'warning',
  about: 'The message type, or a tag inside the message, is not one that the dissector knows.',
};

export const UNMATCHED_RESPONSE: FindingKind = {
  code: 'unmatched_response',
  severity: 'warning',
  about: 'A response answers no open request, although every request of the connection was captured.',
};

export const ERROR_RESPONSE: FindingKind = {
  code: 'error_response',
  severity: 'note',
  about: 'A well-formed response reports that the request failed.',
};

export const UNANSWERED_REQUEST: FindingKind = {
  code: 'unanswered_request',
  severity: 'note',
  about: 'The stream ended with requests that had no response.',
};

export const REQUEST_DROPPED: FindingKind = {
  code: 'request_dropped',
  severity: 'error',
  about: 'The server closed or reset the connection, and this was the first request that it left unanswered.',
};

export const REQUEST_ABANDONED: FindingKind = {
  code: 'request_abandoned',
  severity: 'warning',
  about: 'The client closed or reset the connection, and this was the first request that had no response.',
};

export const DUPLICATE_REQUEST_ID: FindingKind = {
  code: 'duplicate_request_id',
  severity: 'warning',
  about: 'A request has the id of one that is still in flight, so their responses cannot be told apart.',
};

export const PAIRING_ASSUMED: FindingKind = {
  code: 'pairing_assumed',
  severity: 'note',
  about: 'A stream is paired by order from a point where it was quiet, although its start or a part of it is missing.',
};

export const UNDECODED_STREAM: FindingKind = {
  code: 'undecoded_stream',
  severity: 'warning',
  about: 'A stream has data that is not the protocol of its port or its server. A note when it is a known other one.',
};

export const TCP_GAP: FindingKind = {
  code: 'tcp.gap',
  severity: 'warning',
  about: 'Bytes of a stream are missing from the capture, or were skipped to reach the next message.',
};

export const DIRECTION_ASSUMED: FindingKind = {
  code: 'direction_assumed',
  severity: 'note',
  about: 'Nothing tells which side is the client, and the bytes read as well either way.',
};

export const DISSECTOR_FAILED: FindingKind = {
  code: 'dissector_failed',
  severity: 'warning',
  about: 'A dissector threw or made no progress. That cost one message or one direction of a stream.',
};

export const DISSECT_FINDINGS: readonly FindingKind[] = [
  MALFORMED,
  TRAILING_BYTES,
  TRUNCATED,
  UNKNOWN_TYPE,
  UNMATCHED_RESPONSE,
  LIMIT_EXCEEDED,
  ERROR_RESPONSE,
  UNANSWERED_REQUEST,
  REQUEST_DROPPED,
  REQUEST_ABANDONED,
  DUPLICATE_REQUEST_ID,
  PAIRING_ASSUMED,
  UNDECODED_STREAM,
  TCP_GAP,
  DIRECTION_ASSUMED,
  DISSECTOR_FAILED,
];
