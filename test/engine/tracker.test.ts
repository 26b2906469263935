import { expect, test } from 'vitest';
import { MIB } from '../../src/base/limits.js';
import { pcapFile } from '../support/packets.js';
import { codes, report } from '../support/report.js';
import { Talk } from '../support/traffic.js';
import { play } from './protocols.js';

const SEEN = { code: 'digits.seen', severity: 'warning', about: 'The digit was seen before.' };
const WIRE = { request: (id) => Buffer.from(`!Q${id}`), response: (id) => Buffer.from(`!A${id}`) };

const digits = (createTracker) => ({
  name: 'digits',
  byteOrder: 'big',
  findings: [SEEN],
  probe: (head) => (head.u8() === 0x21 ? 'maybe' : 'no'),
  frame: () => 3,
  decode(r, message) {
    message.type = r.text('kind', 2);
    const digit = r.text('digit', 1);
    message.facts = digit;
    if (message.from === 'client') message.request(digit);
    else message.response(digit);
  },
  ports: [4000],
  createTracker,
});

/** One stream for each script. */
function reportWith(createTracker, scripts: string[], options = {}) {
  const talks = scripts.map((script, index) =>
    play(new Talk({ port: 4000, clientPort: 50_000 + index }), WIRE, script),
  );
  return report(pcapFile(talks.flatMap(({ packets }) => packets)), { dissectors: [digits(createTracker)], ...options });
}

test('a tracker sees each real message once, before the filter, with losses and ends', async () => {
  const log: string[] = [];
  const createTracker = () => ({
    message: ({ number, facts, request, stream }) =>
      log.push(`#${number} ${facts} of #${request?.number} to ${stream.server.port}`),
    loss: (stream, from) => log.at(-1)?.startsWith('loss') || log.push(`loss ${stream.number} ${from}`),
    streamEnded: (stream, open) => log.push(`end ${stream.number} [${open.map(({ facts }) => facts)}]`),
  });
  await reportWith(createTracker, ['Q1 A1 Q2 (A2) cF sF', 'Q3'], { filter: 'msg.number == 1' });
  expect(log).toEqual([
    '#1 1 of #1 to 4000',
    '#2 1 of #1 to 4000',
    '#3 2 of #3 to 4000',
    'loss 0 server',
    'end 0 [2]',
    '#4 3 of #4 to 4000',
    'end 1 [3]',
  ]);
});

test('its findings go on the message, or late on the request, with their cause', async () => {
  const createTracker = () => {
    const seen = new Set();
    return {
      message({ facts, role, request }) {
        if (role === 'request' && seen.has(facts)) request.report(SEEN, 'again', { field: 'digit' });
        if (role === 'response' && facts === '2') request.report(SEEN, 'late', { cause: 'two', advice: 'send one' });
        seen.add(facts);
      },
      explainDrop: ({ facts }) => ({ cause: 'unknown_reference', advice: `nothing is known of ${facts}` }),
    };
  };
  const { messages, findings } = await reportWith(createTracker, ['Q1 A1 Q2 A2', 'Q1 A1 Q9 sF cF']);
  expect(messages.map(codes)).toEqual([[], [], [], [], ['digits.seen'], [], []]);
  expect(findings).toMatchObject([
    { code: 'digits.seen', message: 3, text: 'late', cause: 'two', advice: 'send one' },
    { code: 'digits.seen', message: 5, field: 'digit', cause: null },
    { code: 'request_dropped', message: 7, cause: 'unknown_reference', advice: 'nothing is known of 9' },
    { code: 'unanswered_request', message: 7 },
  ]);
});

test('a tracker that throws is reported once, and costs no message', async () => {
  const result = await reportWith(() => ({ message: ({ facts }) => facts.missing() }), ['Q1 A1', 'Q2 A2']);
  expect(result.messages).toHaveLength(4);
  expect(result.findings).toMatchObject([
    { code: 'dissector_failed', stream: null, text: expect.stringMatching(/failed at tracker\.test\.ts:\d+/) },
  ]);
});

test('past the budget it is asked to forget, and that is said once', async () => {
  let calls = 0;
  const createTracker = ({ charge }) => ({
    message: () => charge(3 * MIB),
    forget(bytes) {
      calls++;
      charge(-bytes);
    },
  });
  const { findings, messages } = await reportWith(createTracker, ['Q1 A1 Q2 A2'], { maxMemory: 4 * MIB });
  expect(calls).toBe(3);
  expect(messages.at(-1).response_to).toBe(3);
  expect(findings).toMatchObject([{ code: 'limit_exceeded', text: expect.stringContaining('--max-memory') }]);
});
