// What the oracle cannot make: bytes from other versions of the node, and bytes that are wrong.
import { describe, expect, test } from 'vitest';
import { join } from '../../support/packets.js';
import { alarms } from '../../support/report.js';
import { allNodes, treeFaults } from '../../support/tree.js';
import { converse, decodeOne, get, readVectors, response, sized, text, UPTIME, u32 } from './support.js';

const { exchanges } = readVectors();
const STORED_VALUES = 32;

function reply(type, ...payload) {
  const message = decodeOne(response(UPTIME, type, ...payload), 'server');
  expect(treeFaults(message)).toEqual([]);
  return message;
}

const clValue = (bytes, type) => join('00', sized(bytes), type);
const storedValues = (...values) => reply(STORED_VALUES, u32(values.length), ...values);
const SEVEN = clValue('07', '03');
const nodeNamed = (message, name) => allNodes(message.tree).findLast((node) => node.name === name);

describe('a tag from a later version keeps what came before, and shows the rest', () => {
  test.each([
    ['StoredValue', '63 aabbcc', 'aabbcc'],
    ['CLType', clValue('aabb', '0e 63'), '0e63'],
    ['algorithm', '09 01000000 '.concat('00'.repeat(33), '07 aabb'), '07aabb'],
  ])('%s', (_what, value, rest) => {
    const message = storedValues(SEVEN, value);
    expect(alarms(message)).toEqual(['unknown_type']);
    expect(message.values.payload[0].parsed).toBe(7);
    expect(message.values.undecoded).toBe(rest);
  });

  test('Key', () => {
    const message = decodeOne(get('02 01 01 0500000000000000 00 63 aabb'), 'client');
    expect(alarms(message)).toEqual(['unknown_type']);
    expect(message.values).toMatchObject({ state_identifier: { height: '5' }, undecoded: 'aabb' });
  });

  test('response type', () => {
    const message = reply(200, 'aabb');
    expect(alarms(message)).toEqual(['unknown_type']);
    expect(message.values).toMatchObject({ response_type: 200, payload: 'aabb' });
  });

  test('error code', () => {
    const message = decodeOne(sized(sized(UPTIME), '0100 e703 00', sized()), 'server');
    expect(message).toMatchObject({ info: 'error 999 for Uptime', findings: [{ code: 'error_response' }] });
  });

  test('an entry point, after which the rest of the transaction is still read', () => {
    const { request, asked } = exchanges.find((it) => it.asked.Version1);
    const bytes = Buffer.from(request, 'hex');
    bytes[nodeNamed(decodeOne(request, 'client'), 'entry_point_tag').offset] = 99;
    const message = decodeOne(bytes, 'client');
    expect(alarms(message)).toEqual(['unknown_type', 'casper.hash_mismatch']);
    expect(message.values.transaction.approvals).toEqual(asked.Version1.approvals);
  });
});

describe('a calltable', () => {
  const ACCOUNT = 'ab'.repeat(32);
  /** An ExecutionResultV2 from before it had a refund and a price, which starts with its initiator. */
  const result = (...initiator) => reply(11, '01', ...initiator, '00 00 00 0105', u32(0), '00'.repeat(8), u32(0));

  test('may have a field from a later version', () => {
    const message = result(u32(3), '0000', u32(0), '0100', u32(1), '0500', u32(33), sized('01', ACCOUNT, 'eeff'));
    expect(alarms(message)).toEqual(['unknown_type']);
    expect(message.values.payload).toMatchObject({
      initiator: { account_hash: ACCOUNT, unknown_field: 'eeff' },
      cost: '5',
    });
  });

  test.each([
    ['is missing', [u32(1), '0000', u32(0), sized('01')]],
    ['do not ascend', [u32(2), '0100', u32(0), '0000', u32(1), sized('01', ACCOUNT)]],
    ['of only 33 bytes', [u32(2), '0000', u32(0), '0100', u32(40), sized('01', ACCOUNT)]],
    ['1 byte after', [u32(2), '0000', u32(0), '0100', u32(1), sized('01', ACCOUNT, '00')]],
    ['has no field', [u32(0), sized()]],
  ])('is at fault: %s', (words, parts) => {
    expect(result(...parts).findings).toMatchObject([{ severity: 'error', text: expect.stringContaining(words) }]);
  });
});

describe('a CLValue', () => {
  test.each([
    ['a string with its length in UTF-16 units', join(u32(1), Buffer.from('é!')), '0a'],
    ['a string that is not UTF-8', sized('ff'), '0a'],
    ['a short number', '0100', '04'],
    ['a bool of 2', '02', '00'],
    ['a U128 of 17 bytes', `11${'ff'.repeat(17)}`, '06'],
    ['a list that claims too much', 'ffffffff 00', '0e 04'],
  ])('that is %s costs only itself', (_what, bytes, type) => {
    const message = storedValues(clValue(bytes, type), SEVEN);
    expect(new Set(alarms(message))).toEqual(new Set(['casper.bad_cl_value']));
    expect(message.values.payload[1].parsed).toBe(7);
  });

  test('gives a long list of U8 as bytes', () => {
    const lists = [128, 129].map((count) => clValue(sized('05'.repeat(count)), '0e 03'));
    expect(storedValues(...lists).values.payload.map((it) => it.parsed)).toEqual([
      Array(128).fill(5),
      '05'.repeat(129),
    ]);
  });

  test.each([
    ['List<Any>', '02000000 aabb ccdd', '0e 15'],
    ['Map<U64, Any>', '02000000 0100000000000000 aa 0200000000000000 bb', '11 05 15'],
    ['Tuple2<Any, U8>', 'aabb 07', '13 15 03'],
    ['Option<List<Any>>', '01 01000000 aabb', '0d 0e 15'],
  ])('of the type %s stays bytes, since Any has no length', (name, bytes, type) => {
    const message = storedValues(clValue(bytes, type));
    expect(message).toMatchObject({
      findings: [],
      values: { payload: [{ parsed: bytes.replaceAll(' ', ''), cl_type: name }] },
    });
  });

  test('may have a type nested 50 deep, and no more', () => {
    const nested = (depth) => alarms(storedValues(clValue('00', `${'0d'.repeat(depth - 1)}03`)));
    expect([nested(50), nested(51)]).toEqual([[], ['malformed']]);
  });

  test('cannot have a type of any length', () => {
    const tuples = (depth) => (depth === 0 ? '09' : `14${tuples(depth - 1).repeat(3)}`);
    expect(alarms(storedValues(clValue('', tuples(11))))).toEqual(['limit_exceeded']);
  });

  test('cannot claim units without end', () => {
    expect(alarms(storedValues(clValue('ffffffff', '0e 09')))).toContain('limit_exceeded');
  });

  test('holds the Key that casper-types 7 adds', () => {
    const [value] = storedValues(clValue(`19${'00'.repeat(32)}`, '0b')).values.payload;
    expect(value.parsed).toBe(`rewards-handling-${'00'.repeat(32)}`);
  });
});

test.each([
  [28, 'e1 51 01 00 00000000', 'Uptime: 1d 1m 37s'],
  [19, '00 e1f5 05 00000000', 'LastProgress: 1970-01-02T03:46:40.000Z'],
  [37, `04 00f90295 0700000000000000 0a ${'00'.repeat(32)}`, 'Reward: 2.5 CSPR in era 7'],
  [37, `01 01 0700000000000000 0a ${'00'.repeat(32)}`, 'Reward: 0.000000001 CSPR in era 7'],
  [21, text('a\x1bb'), 'NetworkName: "a\\u001bb"'],
])('the list shows type %i as people write it', (type, payload, info) => {
  expect(reply(type, payload).info).toBe(info);
});

test('the pre-release envelope is named, and its payload is not guessed at', async () => {
  const protocol = join(u32(2), u32(0), u32(0));
  const request = join('0000', protocol, '00 0900 01 0400', sized());
  const answer = sized('0900', sized(request), protocol, '0700 01 1c', sized('0100000000000000'));
  const messages = await converse(
    Array(3)
      .fill([sized(request), answer])
      .flat(),
  );
  expect(messages.map(alarms)).toEqual(Array(6).fill(['casper.unsupported_version']));
  expect(messages[0]).toMatchObject({ type: 'GET', info: 'pre-release, Uptime', values: { id: 9 } });
  expect(messages[1]).toMatchObject({
    response_to: 1,
    values: { protocol_version: '2.0.0', error_code: 7, response_type: 'Uptime', payload: '0100000000000000' },
  });
});

test('a response to a request of version 2 with the id 0 is not taken for a pre-release', () => {
  const message = decodeOne(response(sized('0200 00 0000 01 0400', sized()), null), 'server');
  expect(message.values).toMatchObject({ request: { version: 2, info_type_tag: 'Uptime' }, version: 1 });
});
