import type { Dissector, Reader } from '../../src/kit/index.js';
import { fields } from './fields.js';
import { hello } from './hello.js';
import { ALL_LAYOUTS, LAYOUTS, nameOf } from './layouts.js';
import { request, response } from './messages.js';
import { type Connection, FINDINGS, LAYOUT_CHANGED, type Message, type Options, type Transaction } from './protocol.js';
import { formOf, frame, probe } from './recognise.js';
import { Summary } from './summary.js';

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
  fields,
  createState,
  probe,
  frame,
  decode,
};

function createState(options: Options): Connection {
  const allowed = LAYOUTS.find((layout) => layout.name === options.layout)?.bit ?? ALL_LAYOUTS;
  return { allowed, expected: allowed, clientHasSpoken: false, hasChangedLayout: false };
}

function decode(r: Reader, message: Message): void {
  const { state } = message;
  const { form, isSure } = formOf(r.raw, message);
  const summary = new Summary();
  message.type = form.type;
  message.info = () => summary.toString();

  const isExpected = (form.layouts & state.expected) !== 0;
  const layouts = form.layouts & (isExpected ? state.expected : state.allowed);
  const name = r.computed('layout', nameOf(layouts));
  if (form.type === 'HELLO' || name !== nameOf(state.expected)) summary.layout = name;
  // After a loss, it may be the earlier layout that was a misreading.
  const isChange = !isExpected && !state.hasChangedLayout && message.losses === 0;
  if (isChange) {
    r.report(LAYOUT_CHANGED, `the layout is ${name} here, and was ${nameOf(state.expected)} before`, 'layout');
  }
  DECODERS[form.type](r, message, form.layout, summary);
  // Only now, since a response may be put off and must then find the state as it was.
  if (isSure) state.expected = layouts;
  state.hasChangedLayout ||= isChange;
  state.clientHasSpoken ||= form.type !== 'RESPONSE' && isSure;
}
