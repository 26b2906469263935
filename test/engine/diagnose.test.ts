// The usual mistakes, made on purpose in each protocol and in a user's own.
import { describe, expect, test } from 'vitest';
import { decode, dissect } from '../../src/api/index.js';
import { get, sized, UPTIME } from '../dissectors/casper/support.js';
import { hello, request } from '../dissectors/goshire/wire.js';
import { call, int, message } from '../dissectors/tangence/wire.js';
import { fixture } from '../support/cli.js';
import { appendTurn, getHead, noise, putBlob } from '../support/cxdb.js';
import { join, u16, u32 } from '../support/packets.js';

const own = {
  name: 'own',
  byteOrder: 'big',
  probe: (head) => (head.u16() === 0xcafe ? 'yes' : 'no'),
  frame(head) {
    head.skip(2);
    return 6 + head.u32();
  },
  decode(r, draft) {
    r.u16('magic');
    r.u32('length');
    draft.type = 'PUT';
    r.text('key', r.u16('key_length'));
    r.u32('ttl');
  },
};
const put = join('cafe', u32(9), u16(3), Buffer.from('abc'), u32(60));

/** A right message, what must come before it, and where its length is. */
const SAMPLES = {
  cxdb: { bytes: putBlob(1, noise(40)), at: 0, width: 4, little: true, header: 16 },
  casper: { bytes: UPTIME, at: 0, width: 4, little: true, header: 4 },
  tangence: { bytes: call(1, 'add', int(2)), at: 1, width: 4, little: false, header: 5 },
  own: { bytes: put, at: 2, width: 4, little: false, header: 6 },
};

const read = (protocol: string, ...parts) => decode(join(...parts), { protocol, from: 'client', dissectors: [own] });
const faultsOf = (messages) =>
  messages.map(({ findings }) => findings.filter(({ severity }) => severity !== 'note').map(({ cause }) => cause));

function edited(bytes: Buffer, edit: (copy: Buffer) => unknown): Buffer {
  const copy = Buffer.from(bytes);
  edit(copy);
  return copy;
}

describe.each(Object.entries(SAMPLES))('%s', (protocol, { bytes, at, width, little, header }) => {
  const swapped = edited(bytes, (copy) => copy.subarray(at, at + width).reverse());
  const tooLong = edited(bytes, (copy) => copy[little ? 'writeUInt32LE' : 'writeUInt32BE'](bytes.length, at));

  test('a right message has no fault', () => {
    expect(faultsOf(read(protocol, bytes))).toEqual([[]]);
  });

  test('a length in the wrong byte order, after which the next message is read', () => {
    const messages = read(protocol, swapped, bytes);
    expect(faultsOf(messages).map((causes) => causes.includes('byte_order'))).toEqual([true, false]);
    expect(messages.map(({ length }) => length)).toEqual([bytes.length, bytes.length]);
    expect(messages[0].findings[0].advice).toContain(`${protocol} wants ${little ? 'little' : 'big'}-endian`);
  });

  test.each([1, 3])('a length that counts the header, in %i messages', (count) => {
    const messages = read(protocol, ...Array(count).fill(tooLong));
    expect(messages.map(({ findings }) => findings[0].cause)).toEqual(Array(count).fill('length_counts_header'));
    expect(messages[0].findings[0].advice).toContain(`send ${bytes.length - header}, not ${bytes.length}`);
  });

  test('a message that is merely cut gets no cause', () => {
    for (let length = 1; length < bytes.length; length++)
      expect(
        faultsOf(read(protocol, bytes.subarray(0, length)))
          .flat()
          .filter(Boolean),
      ).toEqual([]);
  });
});

test('goshire, which has no length of the whole: the length of a field in the wrong byte order', () => {
  const right = request('current');
  const at = right.indexOf('/ping') - 2;
  const wrong = edited(right, (copy) => copy.subarray(at, at + 2).reverse());
  expect(faultsOf(read('goshire', hello('current'), wrong))).toEqual([[], ['byte_order']]);
});

test.each([
  ['cxdb', edited(appendTurn(1, Buffer.of(0x80)), (copy) => copy.writeUInt32LE(copy.length - 20)).subarray(0, -4)],
  ['casper', get('01 0400')],
  ['tangence', message(0x01, int(1))],
  ['own', join('cafe', u32(5), u16(3), Buffer.from('abc'))],
])('%s: a missing last field', (protocol, bytes) => {
  expect(faultsOf(read(protocol, bytes))).toEqual([['missing_field']]);
});

test('a length that counts itself', () => {
  expect(read('own', join('cafe', u32(13), put.subarray(6)))[0].findings).toMatchObject([
    { cause: 'length_counts_header', advice: 'length counts its own 4 bytes; send 9, not 13' },
  ]);
});

test.each([
  ['a wrong hash', 'cxdb', putBlob(1, noise(40), noise(32, 'other'))],
  ['a field that is there in part', 'own', join('cafe', u32(7), u16(3), Buffer.from('abc'), u16(1))],
  ['an unknown tag', 'casper', sized('0100 63 0100')],
  ['bytes left over', 'cxdb', edited(join(getHead(1), '0102'), (copy) => copy.writeUInt32LE(10))],
])('%s gets no cause', (_, protocol, bytes) => {
  expect(faultsOf(read(protocol, bytes))).toEqual([[null]]);
});

// fixtures/sessions/README.md says what the client did in each.
test.each([
  ['be-append', 5, 'byte_order', /the body is big-endian/],
  ['len-incl-header', 3, 'length_counts_header', /send 8, not 24/],
  ['len-incl-header-pipelined', 3, 'length_counts_header', /send 8, not 24/],
  ['no-idem-len', 5, 'missing_field', /idempotency_key_len/],
  ['flag-no-fs', 5, 'missing_field', /fs_root_hash/],
])('against the real server: %s', async (name, number, cause, advice) => {
  const findings = [];
  for await (const each of dissect(fixture(`sessions/${name}.pcap`)))
    if (each.number === number) findings.push(...each.findings);
  expect(findings).toMatchObject([{ severity: 'error', cause, advice: expect.stringMatching(advice) }]);
});

test('a message that has a huge count with its bytes swapped is diagnosed in little time', () => {
  // Swapped, it is a GET_LAST reply of four billion turns, which would take minutes to count.
  const [message] = decode(join('04000000', '0006', '0000', '0100000000000000', 'ff000000'), {
    protocol: 'cxdb',
    from: 'server',
  });
  expect(message.findings.map(({ code }) => code)).toEqual(['unknown_type']);
});
