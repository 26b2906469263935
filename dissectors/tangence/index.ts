import { byteSize, type Dissector, type Reader, UNKNOWN_TYPE } from '../../src/kit/index.js';
import { Asked, type Frame } from './asked.js';
import { fields } from './fields.js';
import { Items } from './items.js';
import { Knowledge } from './knowledge.js';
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
  REPLY_MISMATCH,
  UNKNOWN,
  WRONG_SENDER,
} from './protocol.js';
import { REQUESTS } from './requests.js';
import { RESPONSES } from './responses.js';

export const tangence: Dissector<Knowledge, Asked> = {
  name: 'tangence',
  title: 'Tangence wire protocol',
  byteOrder: 'big',
  pairing: 'order',
  findings: [REPLY_MISMATCH, WRONG_SENDER],
  fields,
  createState: () => new Knowledge(),
  probe,
  frame(head) {
    head.skip(1);
    return HEADER_BYTES + head.u32();
  },
  decode,
};

function decode(r: Reader, frame: Frame): void {
  const number = r.u8('code', MESSAGE_TYPES);
  const code = CODES[number];
  frame.type = code.type;
  const request = number < FIRST_RESPONSE ? new Asked(number) : undefined;
  if (request) frame.request(undefined, request);
  const answered = request ? undefined : frame.response();
  frame.state.noteLosses(frame.losses);
  countOks(frame, code, answered);
  const length = r.u32('length');

  if (code === UNKNOWN) {
    frame.info = () => `${byteSize(length)} of payload`;
    r.report(UNKNOWN_TYPE, `${codeText(number)} is not known`, 'code');
    r.bytes('payload', r.remaining);
    return;
  }
  if (code.from && code.from !== frame.from) r.report(WRONG_SENDER, `only a ${code.from} sends ${code.type}`, 'code');
  const preview = new Preview();
  frame.info = () => preview.toString();
  const items = new Items(r, frame.state, frame.from, preview);
  if (request) REQUESTS[code.type](items, request, frame);
  else RESPONSES[code.type](items, answered && relate(r, code, answered));
  preview.isFinished = true;
}

/** Only this tells who sent an OK in a dump that does not mark directions. */
function countOks({ state: { owedOks }, from }: Frame, code: Code, answered: Asked | undefined): void {
  if (code.answer === 'OK') owedOks[otherPeer(from)]++;
  else if (owedOks[from] > 0 && (code.type === 'OK' || answered?.code.answer === 'OK')) owedOks[from]--;
}

/** Records what a response is about. Returns the request, unless that calls for another response. */
function relate(r: Reader, { type }: Code, asked: Asked): Asked | undefined {
  const { answer } = asked.code;
  if (type !== answer && type !== 'ERROR') {
    if (answer) r.report(REPLY_MISMATCH, `the oldest open request is ${asked.code.type}, which gets ${answer}`, 'code');
    return undefined;
  }
  if (asked.object) r.computed('request_object_id', asked.object.id);
  if (asked.object?.className !== undefined) r.computed('object_class', asked.object.className);
  if (asked.member) r.computed('request_member', asked.member.name);
  return asked;
}
