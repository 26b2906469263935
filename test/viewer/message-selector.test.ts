// Which messages get a place when not all fit.
import { expect, it, onTestFinished } from 'vitest';
import type { Message } from '../../src/model/message.js';
import { MessageEncoder } from '../../src/output/formats/html/message-encoder.js';
import { MessageSelector } from '../../src/output/formats/html/message-selector.js';

const found = (severity: string, code = severity) => ({
  findings: [{ kind: { severity, code }, text: '', field: null, target: null }],
});

/** Offers so many messages, numbered from 1, and returns the numbers of those kept. */
function keep(most: object, count: number, traitsOf: (number: number) => object | undefined | false) {
  const selector = new MessageSelector(new MessageEncoder(1e6), { messages: 1e9, bytes: 1e9, ...most });
  onTestFinished(() => selector.spool.close());
  const plain = { bytes: new Uint8Array(), fields: [], findings: [], role: 'oneway', responseTo: null };
  for (let number = 1; number <= count; number++) {
    const traits = { ...traitsOf(number) };
    if ('isOffender' in traits) selector.favour(number);
    selector.add({ ...plain, number, ...traits } as Message);
  }
  const { chosen, leftOut } = selector.choose();
  return { numbers: chosen.map(({ number }) => number), leftOut };
}

it('leaves nothing out of what just fits', () => {
  expect(keep({ messages: 3 }, 3, () => false)).toMatchObject({ numbers: [1, 2, 3], leftOut: { messages: 0 } });
});

it('keeps late findings, and fills up from the start', () => {
  expect(keep({ messages: 5 }, 1000, (number) => number % 500 === 0 && found('note'))).toEqual({
    numbers: [1, 2, 3, 500, 1000],
    leftOut: { messages: 995, withFindings: 0, completeUpTo: 3 },
  });
});

it('keeps the request of a faulty response, and the response to a faulty request', () => {
  const traits = {
    50: { role: 'request' },
    60: { role: 'request', ...found('error') },
    70: { role: 'response', responseTo: 50, ...found('error') },
    80: { role: 'response', responseTo: 60 },
  };
  expect(keep({ messages: 5 }, 100, (number) => traits[number]).numbers).toEqual([1, 50, 60, 70, 80]);
});

it('prefers errors to notes, but lets no flood hide a rare code', () => {
  const { numbers, leftOut } = keep({ messages: 100 }, 1001, (number) =>
    number > 1000 ? found('note', 'rare') : found(number <= 500 ? 'note' : 'error'),
  );
  const range = (first: number, length: number) => Array.from({ length }, (_, index) => first + index);
  expect(numbers).toEqual([...range(1, 20), ...range(501, 79), 1001]);
  expect(leftOut).toMatchObject({ messages: 901, withFindings: 901 });
});

it("keeps a gate's offender, although it has no finding", () => {
  expect(keep({ messages: 3 }, 100, (number) => number === 90 && { isOffender: true }).numbers).toEqual([1, 2, 90]);
});

it('counts bytes as well as messages', () => {
  const traitsOf = (number: number) => ({ bytes: new Uint8Array(10_000), ...(number === 90 && found('warning')) });
  expect(keep({ bytes: 30_000 }, 100, traitsOf).numbers).toEqual([1, 2, 90]);
});
