import { describe, expect, it } from 'vitest';
import { float32Text } from '../../../src/base/float32.js';
import { compileFilter, listFields } from '../../../src/query/filter/index.js';
import { array, catalog, finding, leaf, parent, sample } from './sample.js';

const matches = (filter, message = sample()) => compileFilter(filter, catalog).matches(message);

/** One filter a line: + if it matches the message, - if not. The meanings are those of wireshark-filter(4). */
function cases(title, table: string, message = sample()) {
  const rows = table.trim().split(/\n\s*/);
  describe(title, () => it.each(rows)('%s', (row) => expect(matches(row.slice(2), message)).toBe(row[0] === '+')));
}

cases(
  'presence and logic',
  `+ demo
   - loose
   - loose.flags
   + demo.flags
   - demo.missing
   + demo.none
   + tcp && ip && frame && !ipv6
   + not not demo
   + demo or loose and loose
   - (demo or loose) and loose
   - not demo and loose
   + demo xor loose
   - demo ^^ demo
   + !demo.flags == 3
   - demo.missing != 1
   + !(demo.missing == 1)`,
);

cases(
  'numbers',
  String.raw`+ demo.flags == 10 && demo.flags eq 012 && demo.flags == 0xa && demo.flags == 0b1010
   + demo.flags == '\n' && demo.flags == '\x0a' && demo.flags == '\012'
   + demo.flags gt 9 and demo.flags ge 10 and demo.flags le 10 and demo.flags lt 11 and demo.flags ne 9
   - demo.flags > 10
   + 9 < demo.flags <= 10
   - 11 < demo.flags
   + demo.id == 18446744073709551615 && demo.id == 0xffffffffffffffff && demo.id == "18446744073709551615"
   - demo.id == 18446744073709551614
   + demo.amount > 10000000000000000000000000000000000000000
   + demo.amount - 1 == 10000000000000000000000000000000000000000
   + demo.delta == -7 && demo.delta in {-9..-5} && abs(demo.delta) == 7 && -demo.delta == 7
   + demo.ratio == 2.5 && demo.ratio > 2 && demo.ratio == 25e-1 && demo.ratio < 1e+3 && demo.ratio in {2 .. 2.5}
   + demo.done == 1 && demo.done == True && demo.done == true && demo.done != FALSE && demo.done == 7
   + demo.flags & 2
   - demo.flags & 5
   + demo.flags bitwise_and 0x0e == 10 && (demo.flags & 3) == 2
   + demo.id & 0x8000000000000000
   + demo.flags + 2 * 3 == 16 && {demo.flags + 2} * 3 == 36 && demo.flags -1 == 9
   + demo.flags / 4 == 2 && demo.flags % 4 == 2 && demo.flags / 4.0 == 2.5 && demo.delta / 2 == -3
   + msg.latency_ms / 2 == 1.5
   - demo.flags / {demo.flags - 10} == 0
   + demo.flags > demo.kind && demo.id > demo.flags && demo.flags == demo.kind * 2
   + max(demo.ports) == 8080 && min(demo.ports, demo.flags) == 10 && max(demo.flags, 12) == 12`,
);

cases(
  'enums and displays',
  `+ demo.kind == 5 && demo.kind == "APPEND_TURN" && demo.kind == APPEND_TURN && demo.kind == "append_turn"
   - demo.kind == "HELLO"
   + demo.kind != "HELLO" && demo.kind > "HELLO" && demo.kind in {"HELLO", 5} && demo.kind in {HELLO..ERROR}
   + demo.kind matches "^append" && demo.kind contains "TURN"
   + string(demo.kind) == "5" && vals(demo.kind) == "APPEND_TURN"
   + demo.key == "account-hash-0102" && demo.key == 01:02 && demo.key contains "account-"
   - demo.key != "account-hash-0102"`,
);

cases(
  'text and bytes',
  String.raw`+ demo.name == "Café \"x\"\\"
   + demo.name contains "\x43af\u00e9" && demo.name contains "\103af\xc3\xa9" && demo.name contains "\xa9"
   - demo.name contains "café"
   + lower(demo.name) contains "café" && upper(demo.name) contains "CAFÉ"
   + demo.name > "Bz" && demo.name < "D"
   + len(demo.name) == 10 && len(demo.hash) == 4 && len(demo.flags) == 4 && len(demo) == 8
   + demo.hash == de:ad:be:ef && demo.hash == DE-AD-BE-EF && demo.hash == de.ad.be.ef && demo.hash == deadbeef
   + demo.hash == "deadbeef" && demo.hash == "\xde\xad\xbe\xef" && demo.hash == :deadbeef
   + demo.hash contains ad:be && demo.hash contains 0xef && demo.hash > de:ad
   + demo.hash contains "deadbeef"
   - demo.hash contains be:ad || demo.hash contains "dead"
   + demo contains "GET" && frame contains 47.45.54 && tcp contains "é" && msg.bytes contains 00:ff
   + demo[0:3] == "GET" && demo[1-2] == 45:54 && demo[3] == 20 && demo[:2] == "GE" && demo[6:] == 0.ff
   + demo[-1] == 0xff && demo[-2:2] == 00:ff && demo[-4--3] == c3:a9 && demo[0,2-3,7:] == 47:54:20:ff
   - demo[7:2]
   - demo[8] != 00
   + demo.name[0:3] == "Caf" && ip.src[0:2] == 0a:01
   + demo[0] & 0x0f == 7 && demo[0:2] & 40:ff
   - demo[0] & 0x80
   + demo contains demo[1:2] && msg.type == vals(demo.kind)`,
);

cases(
  'patterns',
  String.raw`+ demo.name matches "^cafÉ" && demo.name ~ r"\x22\w\x22" && demo.name matches "^.{4} "
   - demo.name matches "(?-i)^café"
   + demo.name matches "[[:upper:]]\\pL+" && demo.name matches r"(?<=caf)é"
   + demo matches "^get é" && demo matches r"^.{6}\x00\xff$" && demo matches "\xff" && demo matches r"[\x80-\xff]{2}"
   - demo matches r"\xe3"
   + string(frame.number) matches "[02468]$"`,
);

cases(
  'repeated fields',
  `+ demo.ports == 443
   - demo.ports != 443
   + demo.ports != 1 && demo.ports !== 443 && demo.ports any_ne 443 && any demo.ports != 443
   - demo.ports === 443
   + all demo.ports >= 80 && all demo.ports in {1..9000}
   - all demo.ports > 80
   + demo.ports in {1, 400..500} && demo.ports in {1 443} && demo.ports not in {1, 2}
   - demo.ports not in {443}
   - demo.ports in {81..442}
   - demo.missing not in {1}
   + !(demo.missing in {1})
   + count(demo.ports) == 3 && count(demo.turns) == 2 && count(demo.depth) == 2 && count(demo.none) == 0
   - count(demo.missing) == 0
   - all demo.none > 0
   + demo.ports.[1] === 443 && demo.turns.[1].depth === 2 && demo.params.tags.[0] === red
   - demo.ports.[3] || demo.params.[0]
   + demo.depth == 2 && demo.turns.depth == 1 && demo.turns.turn.depth == 2
   - demo.turn.turns.depth`,
);

cases(
  'wrappers and decoded data',
  `+ demo.label == "hi" && demo.label === "hi" && len(demo.label) == 2 && count(demo.label) == 1
   - demo.label == 2
   + demo.body == 42 && demo.body == "42 " && demo.body === 42 && demo.body + 1 == 43
   - demo.body != 42
   + demo.limit == null && demo.params.nothing == null && demo.params.user != null
   + demo.params.user == "ann" && demo.params.user == "bob" && demo.params.inner.user === bob
   + demo.params contains "bob" && demo.params matches "^GREEN$"
   - demo.params.inner contains "ann"
   + demo.params.7 == "seven" && demo.params.x-y == 1 && demo.params."a b.c" == 2
   + demo.params.tags == "green" && demo.params.yes == true && demo.params.yes == 1
   + count(demo.params.inner) == 2 && count(demo.params.inner.deep) == 1 && demo.params.inner.inner.deep == 9
   - demo.params.user > 5 || demo.params.x-y == "one" || demo.params.yes == 5 || demo.params.constructor`,
);

cases(
  'common fields',
  `+ frame.number == 14 && msg.number == 6 && tcp.stream == 2 && msg.length == 8 && msg.offset == 62
   + tcp.port == 9009 && tcp.port == 50312 && tcp.srcport == 9009 && tcp.dstport == 50312
   + ip.addr == 10.1.2.3 && ip.src == 10.0.0.0/8 && ip.dst == 192.168.0.64/27 && ip.addr == 0.0.0.0/0
   - ip.dst == 192.168.0.96/27
   - ip.addr != 10.1.2.3
   + ip.src in {10.1.2.1..10.1.2.9} && ip.src < ip.dst && ip.src & 255.0.0.0 == 10.0.0.0
   + string(ip.src) == "10.1.2.3"
   - ipv6.addr == ::/0
   + frame.time_relative == 0.3 && frame.time_epoch == 1797846095.001893
   + frame.time == "2026-12-21T09:41:35.001893Z" && frame.time > "2026-12-21 10:41:35+01:00"
   - frame.time > "2026-12-21T09:41:35.002Z"
   + msg.protocol == demo && msg.type == APPEND_TURN && msg.role == "response" && msg.from == server
   + msg.response_to == 5 && msg.latency_ms > 2.5 && msg.info contains "depth" && _ws.col.Info matches "^TURN"
   + finding && _ws.expert && finding.code == tcp.gap && finding.text contains "missing"
   + finding.severity >= warning && finding.severity == "note" && _ws.expert.severity == Warning
   - finding.severity > warning || _ws.malformed || finding.field`,
);

cases(
  "letter case, timing, and Wireshark's numbers",
  `+ msg.type == "append_turn" && msg.type in {hello, Append_Turn} && msg.role == RESPONSE && msg.protocol == DEMO
   - msg.type != "append_turn"
   + msg.type > "A" && msg.type contains "TURN" && vals(demo.kind) == "append_turn" && vals(demo.kind) != "7"
   + msg.first_byte_ms == 0.5 && msg.delay == delayed_ack && finding.code == TCP.GAP
   + _ws.expert.severity == 6291456 && _ws.expert.severity == 0x00400000 && finding.severity in {6291456}
   - _ws.expert.severity == 8388608 || _ws.expert.severity > 6291456 || _ws.expert.severity == Chat
   + all _ws.expert.severity > chat && all _ws.expert.severity >= 2097152 && finding.severity == 1
   + _ws.col.number == 6 && _ws.col.packet_length == 8 && _ws.col.cls_time == 0.3
   - finding.cause || finding.advice`,
);

cases(
  'what is shown beside a value',
  `+ demo.ratio == 0.1 && demo.ratio == 0.10000000149011612 && demo.ratio <= 0.1 && demo.ratio in {0.1, 7}
   - demo.ratio > 0.1 || demo.ratio != 0.1 || demo.ratio == 0.1000001
   + demo.name contains "ding" && demo.name == "an array of int"
   - demo.name contains "array" || demo.name matches "array"
   + demo.style == JSON && demo.style == 1 && demo.style != gzip && demo.style contains "js"
   + finding.cause == byte_order && finding.advice contains "swap"`,
  sample({
    fields: [
      leaf('ratio', Math.fround(0.1), float32Text),
      leaf('name', 'sidings', () => 'an array of int'),
      leaf('style', 1, ['text', 'json']),
    ],
    findings: [{ ...finding('malformed', 'error'), cause: 'byte_order', advice: 'swap the bytes' }],
  }),
);

cases(
  'a finding on a stream',
  `+ finding.code == tcp.gap && tcp.stream == 2 && tcp.port == 9009 && demo
   - msg.number || msg.protocol || msg.type || msg.bytes || msg.length || msg.info || frame || frame.time || demo.id`,
  {
    stream: 2,
    destination: { address: '10.0.0.1', port: 9009 },
    protocol: 'demo',
    fields: [],
    findings: [finding('tcp.gap', 'warning')],
  },
);

cases(
  'a message over IPv6',
  `+ ipv6 && !ip && !ip.addr
   + ipv6.src == 2001:db8:0:0:0:0:0:1 && ipv6.addr == 2001:db8::/32 && ipv6.dst == ::ffff:1.2.3.4
   - ipv6.src == 2001:db9::/32
   + ipv6.src == 2001:db9::/31`,
  sample({ source: { address: '2001:db8::1', port: 1 }, destination: { address: '::ffff:102:304', port: 2 } }),
);

cases(
  'a message from a dump',
  `- frame.number || frame.time || frame.time_relative || tcp.port || ip || msg.latency_ms || msg.response_to
   - msg.latency_ms < 1 || msg.latency_ms != 1`,
  sample({
    packet: null,
    time: null,
    relativeTime: null,
    source: null,
    destination: null,
    responseTo: null,
    latencyMs: null,
  }),
);

cases(
  "a JSON record's tree",
  `+ demo.id == 0xffffffffffffffff && demo.id > 9 && demo.id in {18446744073709551615} && demo.id & 1
   + demo.hash == de:ad && len(demo.hash) == 2 && demo.hash[1] == ad
   + demo.kind == "APPEND_TURN" && demo.kind == 5 && demo.kind matches "turn"
   + demo.ports == 443 && count(demo.ports) == 2
   + demo.params.big > 9007199254740992 && demo.params.raw == 0a:0b`,
  sample({
    fields: [
      { name: 'id', value: '18446744073709551615' },
      { name: 'hash', value: 'dead' },
      { name: 'kind', value: 5, display: 'APPEND_TURN' },
      { name: 'ports', children: [80, 443].map((value, i) => ({ name: `[${i}]`, value })) },
      {
        name: 'params',
        children: [
          { name: 'big', value: '9007199254740993' },
          { name: 'raw', value: '0a0b' },
        ],
      },
    ],
  }),
);

it('matches everything with a blank filter', () => expect(matches(' \n')).toBe(true));

it('tells apart enums that share a name and a number', () => {
  expect(matches('demo.kind == HELLO', sample({ fields: [leaf('kind', 1, { 1: 'OTHER' })] }))).toBe(false);
});

it('orders a number that shows a date by that date', () => {
  const message = sample({ fields: [leaf('id', 86_400_000, () => '1970-01-02T00:00:00.000Z')] });
  expect(matches('demo.id > "1970-01-02T00:30+01:00" && demo.id == "1970-01-02Z"', message)).toBe(true);
  expect(matches('demo.id > "1970-01-02T00:00:01Z"', message)).toBe(false);
});

it('compares a tagged hash with its bytes', () => {
  const message = sample({
    fields: [parent('turn', 'object', [leaf('kind', 1), leaf('hash', Uint8Array.of(10, 11))])],
  });
  expect(matches('demo.turn == 0a0b && demo.turn == "0a0b" && demo.turn != 0a0c', message)).toBe(true);
});

it('takes a bare name for an enum whose type is not declared', () => {
  expect(matches('loose.kind == APPEND_TURN && loose.kind != HELLO', sample({ protocol: 'loose' }))).toBe(true);
});

it('counts a wrapper and a child of the same name once', () => {
  const fields = [parent('label', 'wrapper', [leaf('label', 'x')])];
  expect(matches('count(demo.label) == 1', sample({ fields }))).toBe(true);
});

it('finds malformed messages by their Wireshark name', () => {
  expect(matches('_ws.malformed', sample({ findings: [finding('malformed', 'error')] }))).toBe(true);
});

it('asks for no more than it needs', () => {
  const asked = [];
  const spy = { ...catalog, fieldsOf: (protocol) => asked.push(protocol) && catalog.fieldsOf(protocol) };
  const filter = compileFilter('msg.length > 1 && demo.params.user && len(demo.name) > 1 && !loose', spy);
  const message = Object.defineProperty(sample(), 'info', { get: () => expect.unreachable() });
  expect(filter.matches(message)).toBe(true);
  expect([...filter.fieldNames]).toEqual(['params', 'name']);
  expect(asked).not.toContain('loose');
});

it('lists only names that compile, with their enum values', () => {
  const fields = listFields(catalog);
  for (const { name } of fields) expect(() => compileFilter(name, catalog)).not.toThrow();
  expect(fields.find(({ name }) => name === 'demo.kind')).toMatchObject({
    type: 'enum',
    values: ['1=HELLO', '5=APPEND_TURN', '255=ERROR'],
  });
});

describe('awkward input', () => {
  const text = sample({ fields: [leaf('name', 'a'.repeat(500_000))], bytes: new Uint8Array(500_000) });

  it.each(['(a+)+b', '.*.*.*[xy]', '(a|aa)*[xy]$'])('finishes the pattern %s', (pattern) => {
    expect(matches(`demo.name matches "${pattern}"`, text)).toBe(false);
  });

  it('searches repetitive bytes', () => expect(matches(`demo contains ${'00:'.repeat(20_000)}01`, text)).toBe(false));

  it('takes thousands of alternatives and members', () => {
    const numbers = Array.from({ length: 3000 }, (_, i) => 3009 - i);
    expect(matches(numbers.map((n) => `demo.flags == ${n}`).join('||'))).toBe(true);
    expect(matches(`demo.flags in {${numbers}}`)).toBe(true);
  });

  it('follows a path through a deep tree of one name', () => {
    let field = leaf('a', 1);
    for (let depth = 0; depth < 199; depth++) field = parent('a', 'object', [field]);
    expect(matches(`count(loose${'.a'.repeat(100)}) == 101`, sample({ protocol: 'loose', fields: [field] }))).toBe(
      true,
    );
  });

  it.each(['demo.ports < demo.ports', 'demo.ports + demo.ports == 1'])('refuses too many pairs in %s', (filter) => {
    const message = sample({ fields: [array('ports', new Array(3000).fill(1))] });
    expect(() => matches(filter, message)).toThrow(/^message 6: .* pairs 3000 values with 3000/);
  });
});
