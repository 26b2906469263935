import { byteSize, type Dissector, type Reader, UNKNOWN_TYPE } from '../../src/kit/index.js';
import { comparison } from './comparison.js';
import { Connection } from './connection.js';
import { fields } from './fields.js';
import { FINDINGS, REPLY_MISMATCH, WRONG_SENDER } from './findings.js';
import { Items } from './items.js';
import { Preview } from './preview.js';
import { probe } from './probe.js';
import {
  CODES,
  type Code,
  codeText,
  FIRST_RESPONSE,
  HEADER_BYTES,
  MESSAGE_TYPES,
  otherPeer,
  UNKNOWN,
} from './protocol.js';
import { REDACTION } from './redaction.js';
import { type Message, RequestMemo } from './request-memo.js';
import { REQUESTS } from './requests.js';
import { RESPONSES } from './responses.js';
import { types } from './value-types.js';

export const tangence: Dissector<Connection, RequestMemo> = {
  name: 'tangence',
  title: 'Tangence wire protocol',
  byteOrder: 'big',
  pairing: 'order',
  findings: FINDINGS,
  redaction: REDACTION,
  messageTypes: Object.values(MESSAGE_TYPES),
  fields,
  types,
  comparison,
  createState: () => new Connection(),
  probe,
  frame(head) {
    head.skip(1);
    return HEADER_BYTES + head.u32();
  },
  decode,
};

function decode(r: Reader, message: Message): void {
  const number = r.u8('code', MESSAGE_TYPES);
  const code = CODES[number];
  message.type = code.type;
  const request = number < FIRST_RESPONSE ? new RequestMemo(number) : undefined;
  if (request) message.request(undefined, request);
  const answered = request ? undefined : message.response(undefined, false, (memo) => isAnswer(code, memo));
  const { state: connection, from } = message;
  connection.beginMessage(message.losses);
  if (request && from === 'client') connection.openClientRequests++;
  else if (answered && from === 'server') connection.openClientRequests--;
  countOks(message, code, answered);
  const length = r.u32('length');

  if (code === UNKNOWN) {
    message.info = () => `${byteSize(length)} of payload`;
    r.report(UNKNOWN_TYPE, `${codeText(number)} is not known`, 'code');
    r.bytes('payload', r.remaining);
    return;
  }
  if (code.from && code.from !== from) r.report(WRONG_SENDER, `only a ${code.from} sends ${code.type}`, 'code');
  const preview = new Preview();
  message.info = () => preview.toString();
  const items = new Items(r, connection, from, preview);
  if (request) REQUESTS[number](items, request, message);
  else {
    const memo = answered && linkToRequest(r, code, answered);
    // A response that fits no request may mean that the queues are out of step.
    if (!memo) connection.forgetHistory();
    RESPONSES[number](items, memo);
  }
  connection.finishMessage();
  const growth = connection.takeGrowth();
  if (growth !== 0) message.charge(growth);
  preview.isFinished = true;
}

/** In a dump that does not mark directions, only this count tells who sent an OK. */
function countOks({ state: connection, from }: Message, code: Code, answered: RequestMemo | undefined): void {
  if (code.answer === 'OK') connection.countDueOks(otherPeer(from), 1);
  else if (code.type === 'OK' || answered?.code.answer === 'OK') connection.countDueOks(from, -1);
}

/** Any response answers a request of an unknown code. */
function isAnswer({ type }: Code, { code: { answer } }: RequestMemo): boolean {
  return answer === null || type === answer || type === 'ERROR';
}

/** Records what a response is about. Returns the request, unless that calls for another response. */
function linkToRequest(r: Reader, { type }: Code, memo: RequestMemo): RequestMemo | undefined {
  const { answer } = memo.code;
  if (type !== answer && type !== 'ERROR') {
    if (answer) r.report(REPLY_MISMATCH, `the oldest open request is ${memo.code.type}, which gets ${answer}`, 'code');
    return undefined;
  }
  if (memo.object) r.computed('request_object_id', memo.object.id);
  if (memo.object?.className !== undefined) r.computed('object_class', memo.object.className);
  if (memo.member) r.computed('request_member', memo.member.name);
  return memo;
}
