import type { Dissector, Reader } from '../../src/kit/index.js';
import { comparison } from './comparison.js';
import { candidateOf, frame, probe } from './detect.js';
import { fields } from './fields.js';
import { FINDINGS, LAYOUT_CHANGED } from './findings.js';
import { hello } from './hello.js';
import { InfoLine } from './info.js';
import { ALL_LAYOUTS, LAYOUTS, nameOf } from './layouts.js';
import { request, response } from './messages.js';
import type { Connection, Message, Options, Transaction } from './protocol.js';
import { REDACTION } from './redaction.js';
import { createTracker } from './tracker.js';

const DECODERS = { HELLO: hello, REQUEST: request, RESPONSE: response };

export const goshire: Dissector<Connection, Transaction, Options> = {
  name: 'goshire',
  title: 'goshire (STREST) binary protocol',
  ports: [8011],
  byteOrder: 'big',
  options: {
    layout: {
      about: 'the revision of the wire format; auto finds it for each connection',
      default: 'auto',
      choices: ['auto', ...LAYOUTS.map((layout) => layout.name)],
    },
  },
  findings: FINDINGS,
  redaction: REDACTION,
  messageTypes: Object.keys(DECODERS),
  fields,
  comparison,
  createState,
  createTracker,
  probe,
  frame,
  decode,
};

function createState(options: Options): Connection {
  const allowed = LAYOUTS.find((layout) => layout.name === options.layout)?.bit ?? ALL_LAYOUTS;
  return {
    allowed,
    expected: allowed,
    clientHasSent: false,
    hasChangedLayout: false,
    clientSentMsgpack: false,
    serverTakesMsgpack: false,
  };
}

function decode(r: Reader, message: Message): void {
  const { state } = message;
  const { candidate, isSure } = candidateOf(r.raw, message);
  const info = new InfoLine();
  message.type = candidate.type;
  message.info = () => info.toString();

  const isExpected = (candidate.layouts & state.expected) !== 0;
  const layouts = candidate.layouts & (isExpected ? state.expected : state.allowed);
  const name = r.computed('layout', nameOf(layouts));
  if (candidate.type === 'HELLO' || name !== nameOf(state.expected)) info.layout = name;
  // After a loss the earlier layout may have been misread, so a change proves nothing.
  const isChange = !isExpected && !state.hasChangedLayout && message.losses === 0;
  if (isChange) {
    r.report(LAYOUT_CHANGED, `the layout is ${name} here, and was ${nameOf(state.expected)} before`, 'layout');
  }
  DECODERS[candidate.type](r, message, candidate.layout, info);
  // The state changes last, because the engine may postpone a response and decode it again.
  if (isSure) state.expected = layouts;
  state.hasChangedLayout ||= isChange;
  state.clientHasSent ||= candidate.type !== 'RESPONSE' && isSure;
}
