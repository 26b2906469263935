import { readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { type DecodeOptions, decode, dissect } from '../../../src/api/index.js';
import { cli, fixture } from '../../support/cli.js';
import { readDump, startDump } from './read.js';

interface Scenario {
  name: string;
  args: string[];
  exit?: number;
  says?: string;
  frames?: Record<string, string[]>;
  summary?: { messages?: number; streams?: number };
  pairs?: number;
  clean?: boolean;
}

const scenarios: Scenario[] = JSON.parse(readFileSync(fixture('logs/scenarios.json'), 'utf8'));
const log = (name: string) => readFileSync(fixture(`logs/${name}`));

async function analyse(input: string | Buffer, keyLogs: string[] = []) {
  const findings: { code: string; severity: string }[] = [];
  const messages = [];
  for await (const message of dissect(input, { keyLogs, onFinding: (each) => findings.push(each) })) {
    messages.push(message);
    findings.push(...message.findings);
  }
  return { messages, alarms: findings.filter(({ severity }) => severity !== 'note').map(({ code }) => code) };
}

describe('the logs of real tools', () => {
  // xz needs a program, and has a test of its own.
  it.each(scenarios.filter(({ name }) => name !== 'xz'))('$name', async ({ args, exit, says = '', ...want }) => {
    const result = analyse(fixture(`logs/${args[0]}`), args[1] === '--keylog' ? [fixture(`logs/${args[2]}`)] : []);
    if (exit === 2) return expect(result).rejects.toThrow(new RegExp(says, 'i'));
    const { messages, alarms } = await result;
    if (want.clean) expect(alarms).toEqual([]);
    else expect(alarms).toEqual(['dump.mixed_connections']);
    for (const [from, frames] of Object.entries(want.frames ?? {})) {
      const sent = messages.filter((message) => message.from === from).map(({ type, length }) => `${type} ${length}`);
      expect(sent.sort()).toEqual(frames.toSorted());
    }
    const streams = new Set(messages.map(({ stream }) => stream)).size;
    expect({ messages: messages.length, streams }).toMatchObject(want.summary ?? {});
    if (want.pairs) expect(messages.filter((message) => message.response_to !== null)).toHaveLength(want.pairs);
  });

  const texts = scenarios.filter(({ args, frames }) => frames && /(?<!debug)\.txt$/.test(args[0]));
  it.each(texts)('$name is the same in another encoding, line ending or cut', ({ args: [name] }) => {
    const text = log(name).toString();
    const sides = readDump(text).sides();
    const saved = [
      text.replaceAll('\n', '\r\n'),
      text.replaceAll('\n', '\r'),
      `\ufeff${text.trimEnd()}`,
      Buffer.from(`\ufeff${text}`, 'utf16le'),
      Buffer.from(text, 'utf16le').swap16(),
    ];
    for (const each of saved) expect(readDump(each, undefined, 61).sides()).toEqual(sides);
  });
});

const HELLO = '1500000001000000010000000000000001000d006669656c642d6b69742f302e3300000000';
const WELCOME = '0a000000010000000100000000000000c9000000000000000100';
const CREATE = '080000000200000002000000000000000000000000000000';
const CREATED = '140000000200000002000000000000009b00000000000000000000000000000000000000';
const spaced = (hex: string) => hex.replace(/..(?!$)/g, '$& ');
const numbers = (hex: string) => [...Buffer.from(hex, 'hex')];

/** Each message with its findings, and then the dump's own. */
function listOf(text: string, options: DecodeOptions = {}): string[] {
  const codes: string[] = [];
  const messages = decode(text, { ...options, onFinding: ({ code }) => codes.push(code) });
  return [
    ...messages.map((each) => [each.from, each.type, ...each.findings.map(({ code }) => code)].join(' ')),
    ...codes,
  ];
}

describe('the content judges', () => {
  const EXCHANGE = ['client CTX_CREATE', 'server CTX_CREATE'];

  it('which arrow is the client, and says so only if that is unusual', () => {
    expect(listOf(`> ${CREATE}\n< ${CREATED}`)).toEqual(EXCHANGE);
    expect(listOf(`< ${CREATE}\n> ${CREATED}`)).toEqual([...EXCHANGE, 'dump.assumed']);
  });

  it('without explaining a real fault away', () => {
    expect(listOf(`> ${HELLO}\n< ${WELCOME}\n> 09${CREATE.slice(2)}00`).slice(0, 3)).toEqual([
      'client HELLO',
      'server HELLO',
      expect.stringMatching(/^client CTX_CREATE trailing_bytes/),
    ]);
  });

  it.each([`> ${CREATE}\n< ${CREATED}`, `< ${CREATE}\n> ${CREATED}`, `C: ${CREATE}\nS: ${CREATED}`, `> ${CREATE}`])(
    'unless --from names who sent the first bytes: %j',
    (text) => {
      for (const from of ['client', 'server'] as const) {
        const list = listOf(text, { from, protocol: 'cxdb' });
        expect(list[0]).toMatch(new RegExp(`^${from} CTX_CREATE`));
        expect(list).not.toContain('dump.assumed');
      }
    },
  );

  const words = (size: number) => CREATE.match(new RegExp(`.{${2 * size}}`, 'g')) ?? [];
  const swapped = (size: number) => words(size).map((word) => Buffer.from(word, 'hex').reverse().toString('hex'));
  const rows = (groups: string[]) =>
    `00000000: ${groups.slice(0, 4).join(' ')}  ${'.'.repeat(16)}\n00000010: ${groups.slice(4).join(' ')}    ........`;

  it.each([
    ['xxd -e', rows(swapped(4))],
    ['xxd -g4', rows(words(4))],
    ['od -An -x', ` ${swapped(2).slice(0, 8).join(' ')}\n ${swapped(2).slice(8).join(' ')}`],
    [
      'words of C',
      swapped(4)
        .map((word) => `0x${word}`)
        .join(', '),
    ],
    [
      'bits',
      numbers(CREATE)
        .map((byte) => byte.toString(2).padStart(8, '0'))
        .join(' '),
    ],
  ])('the words of %s', (_, text) => {
    expect(listOf(text)).toEqual(['client CTX_CREATE', 'dump.assumed']);
  });

  it.each([
    ['hex that fits decimal too', `[14, 0, 0, 0, 2, 0, 0, 0, 2${', 0'.repeat(27)}]`],
    [
      'octal',
      numbers(CREATED)
        .map((byte) => byte.toString(8).padStart(3, '0'))
        .join(' '),
    ],
    ['signs extended with no spaces', CREATED.replace('9b', 'ffffff9b')],
    ['a binary string of JavaScript', JSON.stringify(Buffer.from(CREATED, 'hex').toString('latin1'))],
    [
      "gdb's string without its final zero",
      String.raw`$1 = "\024\0\0\0\2\0\0\0\2\0\0\0\0\0\0\0\233", '\000' <repeats 18 times>`,
    ],
  ])('the bytes of %s', (_, text) => {
    expect(listOf(text)).toEqual(['server CTX_CREATE', 'dump.assumed']);
  });

  const padded = Buffer.from(`${HELLO}000000`, 'hex');
  const od = (size: number) =>
    (
      Buffer.from(padded.subarray(0, size === 2 ? 38 : 40))
        [size === 2 ? 'swap16' : 'swap32']()
        .toString('hex')
        .match(/.{1,32}/g) ?? []
    )
      .map((row) => row.replace(new RegExp(`.{${2 * size}}`, 'g'), ' $&'))
      .join('\n');

  it.each([2, 4])('the zeros with which od -An fills its last word of %i bytes', (size) => {
    expect(listOf(od(size))).toEqual(['client HELLO', 'dump.assumed', 'dump.assumed']);
  });

  it.each([
    [
      'a first byte that counts the rest of its row',
      `send ${spaced(HELLO.slice(0, 32))}\nsend ${spaced(HELLO.slice(32))}`,
    ],
    [
      'decimal escapes',
      `"${numbers(HELLO)
        .map((byte) => `\\${byte}`)
        .join('')}"`,
    ],
  ])('%s', (_, text) => {
    expect(listOf(text)).toEqual(['client HELLO', 'dump.assumed']);
  });

  it('a mark that is no known word', () => {
    expect(listOf(`emit: ${HELLO}\nrecv: ${WELCOME}\nemit: ${CREATE}\nrecv: ${CREATED}`)).toEqual([
      'client HELLO',
      'server HELLO',
      ...EXCHANGE,
      'dump.assumed',
    ]);
  });

  it.each(['stream_id=N', 'peer=nodeN.example', 'client N:', '[#N]', 'app-N |', 'port=500N'])(
    'whether %s names a connection',
    (name) => {
      const streamsOf = (...writes: [number, string, string][]) =>
        decode(writes.map(([id, verb, hex]) => `${name.replace('N', `${id}`)} ${verb} ${hex}`).join('\n')).map(
          ({ stream }) => stream,
        );
      const overlapping = streamsOf(
        [1, 'send', HELLO],
        [1, 'recv', WELCOME],
        [1, 'send', CREATE],
        [2, 'send', CREATE],
        [1, 'recv', CREATED],
        [2, 'recv', CREATED],
      );
      expect(overlapping).toEqual([0, 0, 0, 1, 0, 1]);
      if (!name.startsWith('peer'))
        expect(streamsOf([1, 'send', HELLO], [2, 'send', CREATE], [1, 'recv', WELCOME], [2, 'recv', CREATED])).toEqual([
          0, 0, 0, 0,
        ]);
    },
  );

  it('whether other lines of the log give directions', () => {
    const log = ['slow request', HELLO, WELCOME, 'slow response', CREATE, CREATED].join('\n');
    expect(listOf(log)).toEqual(['client HELLO', 'server HELLO', ...EXCHANGE, 'dump.assumed']);
  });

  it('a quoted message of the server', () => {
    expect(listOf(`> ${CREATED}`)).toEqual(['server CTX_CREATE', 'dump.assumed']);
  });

  it('base64 that is too short to look like it', () => {
    const dump = startDump(undefined, (runs) => Number(runs[0]?.bytes[0] === 0x82));
    dump.parser.write(Buffer.from('gqFhAaFikgID\n'));
    dump.parser.end();
    expect(dump.sides()).toEqual([['82a16101a162920203', '']]);
    expect(() => decode('gqFhAaFikgID')).toThrow('is not hex');
  });

  it('and leaves real bytes ff alone', () => {
    const hex = `${CREATE.slice(0, 32)}ffffff9bffffffff`;
    for (const text of [hex, `${spaced(hex.slice(0, 32))} ffffff9b ffffffff`])
      expect(decode(text, { onFinding: () => expect.unreachable() })).toMatchObject([{ length: 24, findings: [] }]);
  });
});

describe('a message in other words', () => {
  const list = numbers(WELCOME);
  it.each([
    `recv ${spaced(WELCOME)} 26 bytes`,
    `recv ${spaced(WELCOME)} dead peer`,
    `recv ${spaced(WELCOME)} ok`,
    `recv ${list.join()} (26 bytes)`,
    `recv 26 ${list.join(' ')}`,
    `10:00:01,recv,26,${WELCOME}`,
    `frame is invalid: ${WELCOME}`,
    `$1 = {${list.map((byte) => (byte ? `0${byte.toString(8)}` : '0')).join(', ')}}`,
    `db ${WELCOME.replace(/../g, '$&h, ').slice(0, -2)}`,
    WELCOME.replace(/../g, '$&h '),
    `<<${list.map((byte) => `16#${byte.toString(16)}`)}>>`,
    `recv ${spaced(WELCOME).replaceAll(' ', '.')} (26)`,
    JSON.stringify({ wire: WELCOME, msg: '' }),
    JSON.stringify({ events: [{ message: WELCOME.slice(0, 32) }, { message: WELCOME.slice(32) }] }),
    `DEBUG recv\\n0000  ${spaced(WELCOME.slice(0, 32))}\\n0010  ${spaced(WELCOME.slice(32))}\\n`,
    `DEBUG:root:recv b'${WELCOME}'`,
    list.join('.'),
    WELCOME.replace(/.{4}(?!$)/g, '$&.'),
    WELCOME.replace(/../g, '<$&>'),
    list.map((byte, index) => `buf[${index + 90}] = 0x${byte.toString(16)}`).join('\n'),
    list.map((byte, index) => `    [${index + 1}] => ${byte}`).join('\n'),
    `$1 = {${list.map((byte) => `${byte} '\\${byte.toString(8).padStart(3, '0')}'`).join(', ')}}`,
    `00: ${spaced(WELCOME.slice(0, 32))}\n10: ${spaced(WELCOME.slice(32))}`,
    `${spaced(WELCOME.slice(0, 32))} ................\n${spaced(WELCOME.slice(32))} ..........`,
    `I (31) net: 0x3ffb4280   ${spaced(WELCOME.slice(0, 32))}  |................|\nI (32) net: 0x3ffb4290   ${spaced(WELCOME.slice(32))}  |..........|`,
    JSON.stringify({ level: 20, chunk: new Uint8Array(list), etag: '4b2f'.repeat(8) }),
    `{"log":"${WELCOME.slice(0, 9)}","stream":"stdout"}\n{"log":"${WELCOME.slice(9)}\\n","stream":"stdout"}`,
  ])('%j', (text) => {
    expect(readDump(text).sides()).toEqual([[WELCOME, '']]);
  });

  it.each([
    `sent ${HELLO.replace('6669656c642d6b69742f302e33', 'field-kit/0.3').replace(/^.{40}|0{8}$/g, (hex) => hex.replace(/../g, '%$&'))}`,
    String.raw`DEBUG http-outgoing-0 >> "[0x15][0x0][0x0][0x0][0x1][0x0][0x0][0x0][0x1]${'[0x0]'.repeat(7)}[0x1][0x0][\r][0x0]"
DEBUG http-outgoing-0 >> "field-kit/0.3${'[0x0]'.repeat(4)}"
DEBUG GET /caf%c3%a9
DEBUG http-outgoing-0 << "end of stream"`,
  ])('has its text as text: %j', (text) => {
    expect(readDump(text).sides()).toEqual([[HELLO, '']]);
  });

  it('is not cut by a text column that looks like a record, or by the dots of a prompt', () => {
    const rows = `00000000: ${'0000 '.repeat(8)} ${'.'.repeat(16)}\n00000010: 6d73 673d 61      msg=a`;
    expect(readDump(rows).sides()).toEqual([[`${'00'.repeat(16)}6d73673d61`, '']]);
    const session = `${HELLO}\n>>> for each in replies:\n...     print(each.hex())\n...\n${CREATE}`;
    expect(readDump(session).sides()).toEqual([[HELLO + CREATE, '']]);
  });

  it('is read from a record too long for one piece', () => {
    const hex = WELCOME.repeat(8000);
    const dump = readDump(`{"data":"${hex}","dir":"in"}\n{"data":"${CREATE}","dir":"out"}\n`);
    expect(dump.sides()[0].map((side) => side.length)).toEqual([hex.length, CREATE.length]);
  });

  it("takes its time from the wrapper's field", () => {
    const [run] = readDump(JSON.stringify({ data: WELCOME, time: 1_797_846_721_554 })).runs;
    expect(run.time).toEqual({ seconds: 1_797_846_721, nanoseconds: 554_000_000 });
  });

  it('is a reply, if it comes on a live pipe after > was taken for a quote', () => {
    const dump = startDump();
    for (const line of [`> ${HELLO}`, `< ${WELCOME}`, `> ${CREATE}`]) {
      dump.parser.write(Buffer.from(`${line}\n`));
      dump.parser.idle?.();
    }
    expect(dump.sides()).toEqual([[HELLO + CREATE, WELCOME]]);
  });
});

describe('a direction in other words', () => {
  it.each<(hex: string, out: boolean) => string>([
    (wire, out) => JSON.stringify({ wire, way: out ? 'tx' : 'rx' }),
    (data, out) => JSON.stringify({ hostname: 'tx-gateway-1', msg: out ? 'send' : 'recv', data }),
    (data, outgoing) => JSON.stringify({ outgoing, data }),
    (data, out) => `level=debug data=${data} to=${out ? 'server' : 'client'}`,
    (hex, out) => `${out ? 'onDataSent' : 'onDataReceived'}: ${hex}`,
    (hex, out) => `${hex} (${out ? 'sent' : 'received'})`,
    (hex, out) => `| ${out ? 'client' : 'server'} | ${hex} | ok |`,
  ])('also for a few bytes: %s', (line) => {
    const lines = [line(HELLO, true), line(WELCOME, false), line('0a0b', true)];
    expect(readDump(lines.join('\n')).sides()).toEqual([[`${HELLO}0a0b`, WELCOME]]);
  });
});

describe('every line is accounted for', () => {
  it.each([
    [`send: ${HELLO}\nrecv: [${numbers(CREATED).slice(0, 9)}]`, /^dump.unread: bytes on line 2 were not read/],
    [`00000000  ${spaced(CREATE.slice(0, 32))}  |................|\nrecv b'\\x01\\x02'`, /^dump.unread: .*line 2/],
    [
      `send: ${HELLO}\nstored ${'4b2f'.repeat(8)}\nstored ${'4b2f'.repeat(8)}`,
      /^dump.skipped: .*line 2 and 1 later line/,
    ],
  ])('%j', (text, note) => {
    expect(readDump(text).notes).toEqual([expect.stringMatching(note)]);
  });

  it.each(['total | 12', '12 | retries', 'GET /a%20b%0A%0D', 'retention 12h, 24h, 48h'])(
    'but %j is no bytes',
    (noise) => {
      for (const line of [spaced(HELLO), `[${numbers(HELLO).join(', ')}]`]) {
        const dump = readDump([line, noise, line].join('\n'));
        expect([dump.sides(), dump.notes]).toEqual([[[HELLO + HELLO, '']], []]);
      }
    },
  );

  it('but an identifier, a date and a comment are no bytes', () => {
    const noise = `trace_id=${'4b2f'.repeat(8)} at 2026-12-21 09:52:01.123 took 1 2 3\n# ${spaced(CREATE)}`;
    expect(readDump(`send: ${HELLO}\n${noise}`).notes).toEqual([]);
  });

  it.each([
    [`${spaced(CREATE.slice(0, 32))}  ...`, /left out/],
    [`recv ${WELCOME} (+12 more)`, /left out/],
    [String.raw`$1 = "\000\001"...`, /left out here; .*set print elements 0/],
    [`${spaced(CREATE)} ......`, /"\.{6}" is not hex/],
    [`${spaced(CREATE)} oops 01 02`, /"oops" is not hex/],
    ['{"0":8,"1":0,"2":0,"4":0,"5":2}', /index 4 stands where 3 should/],
    ['$1 = {0x1, 0x0 <repeats 999999999999 times>}', /more than the limit/],
    ['[\n  {\n    "frame.encap_type": "1",\n    "eth.dst": "00:00:00:00:00:00"', /line 3, .*tshark's dissection/],
    ['>> "[0x8][0x0][0x0', /break off/],
    [`sent [${numbers(CREATE)}] got [${numbers(CREATED)}]`, /this line has more bytes/],
  ])('%j is refused', (text, cause) => {
    expect(() => readDump(text)).toThrow(cause);
  });
});

describe('connections', () => {
  it.each([
    (id: number, verb: string, hex: string) => `[conn ${id}] ${verb} ${hex}`,
    (id: number, verb: string, hex: string) => `${verb} fd=${id} len=24 ${hex}`,
    (id: number, verb: string, hex: string) => `${verb} data=${hex} peer=10.0.0.1:500${id}`,
    (id: number, verb: string, hex: string) => `${verb} ('10.0.0.1', 500${id}): ${hex}`,
    (id: number, verb: string, hex: string) => `connection #${id}: ${verb}\n${hex}`,
    (id: number, msg: string, hex: string) => JSON.stringify({ msg, remoteAddress: '10.0.0.1', remotePort: id, hex }),
    (id: number, verb: string, hex: string) =>
      `${verb === 'send' ? `::1.0500${id}-::1.09009` : `::1.09009-::1.0500${id}`}: \n${hex}`,
    (id: number, dir: string, hex: string) => JSON.stringify({ hex, dir, net: { conn_id: id } }, null, 2),
    (id: number, verb: string, hex: string) => `10:00:01\t10.0.0.1\t500${id}\t${verb}\t${hex}`,
    (id: number, verb: string, hex: string) => `${verb},2001:db8::1,500${id},${hex}`,
  ])('are kept apart by their names: %s', (line) => {
    const lines = [line(1, 'send', HELLO), line(2, 'send', CREATE), line(2, 'recv', CREATED), line(1, 'recv', WELCOME)];
    expect(readDump(lines.join('\n')).sides()).toEqual([
      [HELLO, WELCOME],
      [CREATE, CREATED],
    ]);
  });

  it('are not split by numbers that name none', () => {
    const text = `client:88 send to socket: 37 bytes ${HELLO}\nmetrics on 10.0.0.7:9090\nclient:97 recv from socket: 26 bytes ${WELCOME}`;
    expect(readDump(text).sides()).toEqual([[HELLO, WELCOME]]);
  });

  it('may have one name after another has closed', () => {
    const dump = readDump(`conn=1 send ${HELLO}\nconn=1 closed\nconn=1 send ${CREATE}`);
    expect(dump.channels()).toHaveLength(2);
    expect(dump.ends).toEqual(['close']);
  });

  it("name Netty's ends by who sent, also in a server's log", () => {
    const [channel] = readDump(`[id: 0x998d1af3, L:/10.0.0.2:9009 - R:/10.0.0.1:5000] READ: ${HELLO}`).channels();
    expect(channel.endpoints?.map(({ port }) => port)).toEqual([5000, 9009]);
  });

  it('of socat are in doubt only if they overlap', () => {
    const block = (mark: string, from: number) =>
      `${mark} 2026/12/21 09:52:04.5  length=1 from=${from} to=${from}\n 01\n`;
    const [request, reply, next] = [block('>', 0), block('<', 0), block('>', 1)];
    expect(readDump((request + reply).repeat(2) + next).notes).toEqual([]);
    expect(readDump(request + request + reply + reply).notes).toEqual([
      expect.stringMatching(/^dump.mixed_connections: .*line 5 .*--relay/),
    ]);
  });
});

describe('the command line', () => {
  it('fails a gate on a socat log that mixes connections', () => {
    const { status, stdout } = cli(['--fail-on', 'warning', fixture('sessions/socat-4-concurrent.txt')]);
    expect([status, stdout]).toEqual([1, expect.stringContaining('--relay')]);
  });
});
