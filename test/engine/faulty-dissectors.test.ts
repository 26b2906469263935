import { describe, expect, test } from 'vitest';
import { OUTPUT_FORMATS } from '../../src/api/index.js';
import { getHead } from '../support/cxdb.js';
import { pcapFile } from '../support/packets.js';
import { codes, render, report } from '../support/report.js';
import { Talk } from '../support/traffic.js';
import { treeFaults } from '../support/tree.js';

/** Three messages of two bytes, and then a CXDB stream. */
const CAPTURE = pcapFile([
  ...new Talk({ port: 4000 }).send('client', '0100' + '0200' + '0300').close().packets,
  ...new Talk().send('client', getHead(1)).close().packets,
]);

const optionsWith = (members) => ({
  ports: { 4000: 'pairs' },
  dissectors: [
    { name: 'pairs', byteOrder: 'big', probe: () => 'no', frame: () => 2, decode: (r) => r.u16('word'), ...members },
  ],
});

function throwing(thrown): never {
  throw thrown;
}

function forEver(step): void {
  for (;;) step();
}

describe('a fault in decode costs one message', () => {
  test.each<[string, (r, message) => unknown]>([
    ['an Error', () => throwing(new Error('broken'))],
    ['something else thrown', () => throwing(null)],
    ['something thrown that has no text', () => throwing(Object.create(null))],
    ['a throw inside a group', (r) => r.group('outer', () => r.missing())],
    [
      'endless recursion',
      function again() {
        return [again()];
      },
    ],
    ['a loop that reads nothing', (r) => forEver(() => r.remaining)],
    ['a loop of empty fields', (r) => forEver(() => r.bytes('empty', 0))],
    ['a loop that only peeks', (r) => forEver(() => r.raw.peek())],
    ['a field with no name', (r) => r.u8()],
    ['a length that is no number', (r) => r.bytes('rest', 1n)],
    ['a length that is not whole', (r) => r.text('rest', 0.5)],
    ['a value that is no scalar', (r) => r.computed('odd', { a: 1 })],
    ['a format of null', (r) => r.u8('odd', null)],
    ['a finding with no kind', (r) => r.report('pairs.bad', 'text')],
    ['a failure with no kind', (r) => r.fail('text', 'pairs.bad')],
    ['foreign bytes to unpack', (r) => r.unpack(new Uint8Array(1), () => {})],
    ['an info that throws', (r, message) => Object.assign(message, { info: () => throwing(new Error(r.u8('x'))) })],
  ])('%s', async (_, fault) => {
    const decode = (r, message) => {
      if (r.u8('first') === 2) fault(r, message);
      if (r.remaining > 0) r.u8('second');
    };
    const { messages } = await report(CAPTURE, optionsWith({ decode }));
    expect(messages.map(codes)).toEqual([[], ['dissector_failed'], [], []]);
    expect(messages[1].findings[0].text).toMatch(/^the pairs dissector failed/);
    expect(messages.flatMap(treeFaults)).toEqual([]);
  });

  test.each(OUTPUT_FORMATS)('a format function that throws leaves -T %s whole', async (format) => {
    const decode = (r) => r.u16('word', () => throwing(new Error('broken')));
    const options = { ...optionsWith({ decode }), format, verbose: true, columns: ['pairs.word'] };
    expect(await render(CAPTURE, options)).not.toBe('');
  });
});

describe('a fault in frame costs one direction of one stream', () => {
  test.each<[string, (head) => unknown]>([
    ['a throw', () => throwing(new Error('broken'))],
    ['a length of 0', () => 0],
    ['a negative length', () => -2],
    ['no length', () => undefined],
    ['NaN', () => Number.NaN],
    ['an endless loop', (head) => forEver(() => head.peek())],
  ])('%s', async (_, fault) => {
    const frame = (head) => (head.peek() === 2 ? fault(head) : 2);
    const { messages, findings } = await report(CAPTURE, optionsWith({ frame }));
    expect(messages.map(({ protocol }) => protocol)).toEqual(['pairs', 'cxdb']);
    expect(findings[0]).toMatchObject({ code: 'dissector_failed', stream: 0 });
    expect(findings[0].text).toMatch(/^the pairs dissector failed.* from offset 2 on/);
  });
});

test('a probe that fails during a search is not called again', async () => {
  let failures = 0;
  const probe = (head) => (head.peek() === 2 ? throwing(new Error(`failure ${++failures}`)) : 'no');
  const talk = new Talk({ port: 4000, handshake: false }).send('client', `01${'02'.repeat(100)}`);
  const { dissectors } = optionsWith({ probe, ports: [4000] });
  expect(codes(await report(pcapFile(talk.packets), { dissectors }))).toContain('dissector_failed');
  expect(failures).toBe(1);
});
