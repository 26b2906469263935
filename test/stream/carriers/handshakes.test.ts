import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { LIMITS } from '../../../src/base/limits.js';
import {
  BASIC,
  CONNECT,
  client,
  connectRequest,
  lost,
  PASSWORD,
  PROXY_V1,
  PROXY_V2,
  SOCKS,
  server,
  text,
  unwrap,
  V2,
  WRAPPERS,
} from './samples.js';
import { asText, cut, recorded } from './tls/harness.js';

const TALK = [client(text('\x07ping')), server(text('\x07pong'))];
const SAID = ['\x07ping', '\x07pong'];

describe('PROXY', () => {
  test.each([
    ['v1', PROXY_V1[0], '192.0.2.7'],
    ['v1 with IPv6', client(text('PROXY TCP6 2001:db8::7 2001:db8::9 50111 443\r\n')), '2001:db8::7'],
    ['v2 with a TLV', PROXY_V2[0], '192.0.2.7'],
    [
      'v2 with IPv6',
      client(V2, '21 21 0024 20010db8', '00'.repeat(11), '07', '00'.repeat(16), 'c3bf 01bb'),
      '2001:db8::7',
    ],
  ])('%s names the original client', (_, header, address) => {
    const { sides, inner, codes } = unwrap([header, ...TALK]);
    expect([sides, codes, inner?.originalClient, inner?.target?.port]).toEqual([
      SAID,
      [],
      { address, port: 50111 },
      443,
    ]);
  });

  test.each([
    ['UNKNOWN', client(text('PROXY UNKNOWN\r\n')), []],
    ['LOCAL, as in a health check', client(V2, '20 00 0000'), []],
    ['a Unix socket', client(V2, '21 31 00d8', '00'.repeat(216)), []],
    ['a port too many', client(text('PROXY TCP4 192.0.2.7 10.1.0.9 1 2 3\r\n')), ['error carrier.malformed']],
    ['short addresses', client(V2, '21 11 0004 c0000207'), ['error carrier.malformed']],
  ])('%s names nobody, and costs no data', (_, header, codes) => {
    const result = unwrap([header, ...TALK]);
    expect([result.sides, result.codes, result.inner?.originalClient]).toEqual([SAID, codes, null]);
  });
});

describe('SOCKS5', () => {
  test('names the target, also when the client does not wait or the proxy is not captured', () => {
    const own = SOCKS.filter(({ side }) => side === 0);
    const eager = [
      client(...own.map(({ bytes }) => bytes), TALK[0].bytes),
      ...SOCKS.filter(({ side }) => side === 1),
      TALK[1],
    ];
    for (const [segments, sides] of [
      [[...SOCKS, ...TALK], SAID],
      [eager, SAID],
      [
        [...own, TALK[0]],
        [SAID[0], ''],
      ],
    ] as const) {
      const result = unwrap([...segments]);
      expect([result.sides, result.codes, result.inner?.target]).toEqual([
        sides,
        [],
        { address: 'db.example', port: 9009 },
      ]);
    }
  });

  test.each([
    [[...SOCKS.slice(0, 5), server('05 05 00 01 00000000 0000')], 'to connect to db.example:9009: connection refused'],
    [[...SOCKS.slice(0, 3), server('01 01')], 'the user name or password'],
    [[SOCKS[0], server('05 ff')], 'every authentication method that the client offered'],
  ])('says what the proxy refused (%#)', (segments, what) => {
    expect(unwrap(segments)).toMatchObject({ sides: ['', ''], texts: [`the SOCKS5 proxy refused ${what}`] });
  });

  test('says that GSSAPI is not read', () => {
    const result = unwrap([client('05 01 01'), server('05 01'), client('01 01 0002 abcd')]);
    expect(result).toMatchObject({ sides: ['', ''], codes: ['warning carrier.unread'] });
  });
});

describe('HTTP CONNECT', () => {
  const challenge = server(text('HTTP/1.1 407 Who\r\nContent-Length: 6\r\n\r\nLog in'));

  test('may be asked again with credentials', () => {
    const result = unwrap([connectRequest(), challenge, ...CONNECT, ...TALK]);
    expect([result.sides, result.codes, result.inner?.target]).toEqual([
      SAID,
      [],
      { address: 'db.example', port: 9009 },
    ]);
  });

  test('passes on bytes that the client sends before the answer', () => {
    expect(unwrap([CONNECT[0], TALK[0], CONNECT[1], TALK[1]]).sides).toEqual(SAID);
  });

  test('that is refused is a warning, unless it only asks for credentials or the stream is not wanted', () => {
    const refusal = [connectRequest(), server(text('HTTP/1.0 503 No\r\n\r\n<html>'))];
    expect(unwrap(refusal)).toMatchObject({ sides: ['', ''], codes: ['warning carrier.refused'] });
    expect(unwrap(refusal, { expected: false }).codes).toEqual(['note carrier.refused']);
    expect(unwrap([connectRequest(), challenge]).codes).toEqual(['note carrier.refused']);
  });

  test('shows an IPv6 target, and no credentials before it', () => {
    const { inner } = unwrap([client(text('CONNECT al:pw@[2001:db8::1]:9009 HTTP/1.1\r\n\r\n'))]);
    expect(inner?.target).toEqual({ address: '2001:db8::1', port: 9009 });
  });
});

test.each([
  ['plain HTTP', [client(text('GET / HTTP/1.1\r\n\r\n')), server(text('HTTP/1.1 200 OK\r\n\r\n'))]],
  [
    'a refused upgrade',
    [client(text('GET / HTTP/1.1\r\nUpgrade: websocket\r\n\r\n')), server(text('HTTP/1.1 403 No\r\n\r\n'))],
  ],
  ['STOMP', [client(text('CONNECT\nhost:x\n\n\0'))]],
  ['NATS', [client(text('CONNECT {"verbose":false}\r\n'))]],
  ['a little-endian length of 261', [client('05 01 00'), client('00 0500 0000'), server('05 00')]],
  ['three bytes like a greeting, and another answer', [client('05 01 00'), server('05 07')]],
  ['the start of a signature', [client('0d'), server('0d0a')]],
])('%s is no carrier, and passes unchanged', (_, segments) => {
  const sides = [0, 1].map((side) =>
    segments.map((each) => (each.side === side ? each.bytes.toString('latin1') : '')).join(''),
  );
  expect(unwrap(segments)).toMatchObject({ sides, layers: [], codes: [] });
});

test('any stack of carriers, cut anywhere, gives the bytes inside', () => {
  const tls = recorded('key-update');
  const stack = fc.array(fc.constantFrom(...Object.keys(WRAPPERS)), { maxLength: 4 });
  const sizes = fc.array(fc.integer({ min: 1, max: 90 }), { minLength: 1, maxLength: 5 });
  const property = fc.property(stack, sizes, fc.boolean(), fc.boolean(), (names, sizes, withTls, fromStart) => {
    const wrapped = names.reduceRight((inner, name) => WRAPPERS[name][1](inner), withTls ? tls.segments : TALK);
    let turn = 0;
    const result = unwrap(
      cut(wrapped, () => sizes[turn++ % sizes.length]),
      { keyLog: tls.keyLog, fromStart },
    );
    const layers = [...names.map((name) => WRAPPERS[name][0]), ...(withTls ? ['tls'] : [])];
    expect(result).toMatchObject({ sides: withTls ? asText(tls.sent) : SAID, layers, codes: [] });
    expect(result.inner?.seenFromStart(1)).toBe(fromStart || layers.length > 0);
  });
  fc.assert(property, { seed: 1, numRuns: 150 });
});

test('a stack past the limit is reported, and not passed on', () => {
  const result = unwrap([
    ...Array(LIMITS.tunnelDepth + 1)
      .fill(CONNECT)
      .flat(),
    ...TALK,
  ]);
  expect(result).toMatchObject({ sides: ['', ''], codes: ['warning limit_exceeded'] });
});

describe.each([
  ['SOCKS5', SOCKS, 1],
  ['CONNECT', CONNECT, 4],
])('the credentials of %s', (_, handshake, recognisedAfter) => {
  const pieces = cut(handshake, () => 9);
  const secrets = new RegExp([PASSWORD, BASIC].flatMap((secret) => [secret.slice(0, 4), secret.slice(-4)]).join('|'));

  test('stay hidden wherever the capture ends', () => {
    for (let count = 1; count <= pieces.length; count++) {
      const { sides, texts } = unwrap(pieces.slice(0, count));
      expect([...sides, ...texts].join()).not.toMatch(secrets);
    }
  });

  test('stay hidden, and the data comes through, whichever later segment is lost', () => {
    for (let index = recognisedAfter + 1; index < pieces.length; index++) {
      const { sides, texts } = unwrap([...pieces.with(index, lost(pieces[index])), ...TALK]);
      expect([...sides, ...texts].join(), `segment ${index}`).not.toMatch(secrets);
      expect(
        sides.map((side) => side.slice(-5)),
        `segment ${index}`,
      ).toEqual(SAID);
    }
  });
});
