import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { run } from '../../src/api/index.js';
import { LIMITS } from '../../src/base/limits.js';
import { fixture } from '../support/cli.js';
import { join, pcapFile, readPcap, u32 } from '../support/packets.js';
import { codes, report } from '../support/report.js';
import { SCRIPTED, scriptBytes, scriptedCapture, scriptedTalk } from '../support/scripted.js';

const HEALTHY = fixture('cxdb/basic-session.pcap');
const gatesOn = async (input, options) => (await run([input].flat(), options)).gates;
const passes = async (input, options) => (await gatesOn(input, options)).map((gate) => gate.passed);
const graded = scriptedCapture([{}, { findings: [['note', 'a']] }], [{ findings: [['warning', 'b']] }]);

describe('--fail-on', () => {
  test.each([
    ['note', 2],
    ['warning', 1],
    ['error', 0],
  ])('%s counts that severity and those above', async (failOn, matches) => {
    expect(await gatesOn(graded, { ...SCRIPTED, failOn })).toMatchObject([{ matches, passed: matches === 0 }]);
  });

  test('judges only the messages that -Y lets through', async () => {
    expect(await passes(graded, { ...SCRIPTED, failOn: 'warning', filter: 'tcp.stream == 0' })).toEqual([true]);
  });

  test('judges the streams and the capture, whatever -Y says', async () => {
    const talk = scriptedTalk([{}]);
    talk.withhold('client', scriptBytes({}));
    const cut = pcapFile(talk.send('client', scriptBytes({})).close().packets).subarray(0, -1);
    const [{ offenders }] = await gatesOn(cut, { ...SCRIPTED, failOn: 'warning', filter: 'tcp.stream == 9' });
    expect(offenders.map(({ message, stream, text }) => [text.split(':')[0], message, stream]).sort()).toEqual([
      ['capture.truncated', null, null],
      ['tcp.gap', null, 0],
    ]);
  });
});

test('--fail-if and --require each judge alone, and read fields that no output shows', async () => {
  const filters = ['cxdb.compression == 0', 'cxdb.context_id == 424242', 'msg.info contains "hash ok"'];
  expect(await passes(HEALTHY, { failIf: filters, require: filters })).toEqual([false, true, false, true, false, true]);
  expect(await passes(HEALTHY, { require: ['msg.role == "request"'], filter: 'msg.role == "response"' })).toEqual([
    false,
  ]);
});

test('the report records a gate, with its first offenders, and is whole', async () => {
  const input = scriptedCapture(Array(12).fill({ info: 'x'.repeat(1000) }));
  const { gates, messages } = await report(input, { ...SCRIPTED, failIf: [`msg.info != "it's"`] });
  expect(messages).toHaveLength(12);
  expect(gates).toMatchObject([
    { gate: 'fail_if', name: `--fail-if 'msg.info != "it'\\''s"'`, passed: false, matches: 12 },
  ]);
  expect(gates[0].offenders.map((each) => each.message)).toEqual([1, 2, 3, 4, 5, 6, 7, 8, 9, 10]);
  expect(gates[0].offenders[0].text).toMatch(/^SAY x{295}…$/);
});

describe('no gate passes', () => {
  const options = { failOn: 'error', failIf: ['msg.length > 1e9'], require: ['cxdb'] };

  test.each([
    ['an empty capture', pcapFile([])],
    ['TLS without keys', fixture('cxdb/tls-13-aes128-gcm.pcap')],
  ])('%s', async (_, input) => {
    expect(await gatesOn(input, options)).toMatchObject(
      Array(3).fill({ passed: false, text: 'no message was decoded' }),
    );
  });

  test('what was not read, unless it has found what it requires', async () => {
    expect(await passes([HEALTHY, Buffer.from('no capture at all\n')], options)).toEqual([false, false, true]);
    const controller = new AbortController();
    const stopped = { ...options, signal: controller.signal, onProgress: () => controller.abort() };
    expect(await passes([HEALTHY, HEALTHY], stopped)).toEqual([false, false, true]);
  });

  test('an empty filter', async () => {
    await expect(gatesOn(HEALTHY, { require: [' '] })).rejects.toThrow('--require needs a filter');
  });
});

describe('-c', () => {
  const packets = readPcap(readFileSync(HEALTHY));

  test('gives what a capture of so many packets gives, also over several files', async () => {
    expect(await report(pcapFile(packets), { maxPackets: 20 })).toEqual(await report(pcapFile(packets.slice(0, 20))));
    const { summary } = await run([pcapFile(packets.slice(0, 9)), pcapFile(packets.slice(9))], { maxPackets: 20 });
    expect(summary.packets).toBe(20);
  });

  test('does not mind damage past those packets', async () => {
    const damaged = join(pcapFile(packets.slice(0, 20)), 'ff'.repeat(64));
    expect(codes(await report(damaged)).join()).toMatch(/capture\./);
    expect(codes(await report(damaged, { maxPackets: 20 })).join()).not.toMatch(/capture\./);
  });

  test('says that it does nothing for a dump without packets', async () => {
    const remarks = [];
    await run([fixture('hex/xxd.txt')], { maxPackets: 1, onRemark: (line) => remarks.push(line) });
    expect(remarks).toEqual(['-c counts packets, and this dump has none, so all of it was read']);
  });
});

// fixtures/sessions/README.md says what happened in these recordings.
describe('what is known only later', () => {
  const INCIDENT = fixture('sessions/incident.pcap');
  const offendersOf = async (input, filter, options = {}) =>
    (await gatesOn(input, { failIf: [filter], ...options }))[0].offenders.map(({ message }) => message);

  test.each([
    ['finding.code == "request_dropped"', [29]],
    ['finding.code == "request_dropped" && msg.type == "APPEND_TURN" && tcp.stream == 4 && cxdb', [29]],
    ['finding.code == "request_dropped" && msg.type == "GET_HEAD"', []],
    ['finding.severity >= warning', [29, 32]],
    ['finding.severity >= warning && cxdb.parent_turn_id == 987654', [29]],
    ['finding.severity >= warning && !(cxdb.msg_type == "APPEND_TURN")', [32]],
    ['msg.latency_ms > 250 && cxdb.msg_type == "GET_HEAD"', [32]],
    ['tcp.stream == 5 && msg.latency_ms > 250', [32]],
    ['tcp.stream == 5 && msg.latency_ms > 25000', []],
  ])('--fail-if %s', async (filter, expected) => {
    expect(await offendersOf(INCIDENT, filter)).toEqual(expected);
  });

  test('a request counts once, however many ways it matches', async () => {
    const filter = 'msg.number == 32 && (msg.role == "request" || finding || msg.latency_ms > 0)';
    expect(await gatesOn(INCIDENT, { failIf: [filter, 'msg.number == 32 && finding'] })).toMatchObject([
      { matches: 1 },
      { matches: 1 },
    ]);
  });

  test('--fail-on names the request', async () => {
    const [{ offenders }] = await gatesOn(INCIDENT, { failOn: 'error' });
    expect(offenders).toMatchObject([
      { message: 29, stream: 4, text: expect.stringMatching(/^APPEND_TURN: request_dropped/) },
    ]);
  });

  test('--require sees a late finding, but takes no wait for a latency', async () => {
    const require = ['finding.code == "request_abandoned"', 'msg.number == 32 && msg.latency_ms > 0'];
    expect(await passes(INCIDENT, { require })).toEqual([true, false]);
  });

  test('-Y hides a hang along with its request', async () => {
    const hang = 'tcp.stream == 5 && msg.latency_ms > 250';
    expect(await offendersOf(INCIDENT, hang, { filter: 'cxdb.msg_type == "GET_HEAD"' })).toEqual([32]);
    expect(await offendersOf(INCIDENT, hang, { filter: 'cxdb.msg_type == "GET_LAST"' })).toEqual([]);
  });

  test('a filter that only lacks the fields matches no finding', async () => {
    expect(await passes(INCIDENT, { failIf: ['!cxdb.req_id', 'not msg.type', '!(msg.length > 0)'] })).toEqual([
      true,
      true,
      true,
    ]);
  });

  test('a finding on a stream has the fields of its stream, and one on the capture has none', async () => {
    const talk = scriptedTalk([{}]);
    talk.withhold('client', scriptBytes({}));
    const cut = pcapFile(talk.send('client', scriptBytes({})).close().packets).subarray(0, -1);
    const gap = 'finding.code == "tcp.gap"';
    const failIf = [
      `${gap} && tcp.stream == 0 && ip`,
      `${gap} && tcp.stream == 1`,
      'finding.code == "capture.truncated"',
    ];
    expect(await gatesOn(cut, { ...SCRIPTED, failIf, filter: 'msg.number == 1' })).toMatchObject([
      { passed: false, text: '1 finding matched', offenders: [{ message: null, stream: 0 }] },
      { passed: true },
      { passed: false, offenders: [{ message: null, stream: null }] },
    ]);
  });
});

describe('what was not checked', () => {
  const own = (decode) => ({
    dissectors: [{ name: 'own', byteOrder: 'big', probe: () => 'yes', frame: (head) => 4 + head.u32(), decode }],
    ...{ protocol: 'own', from: 'client', inputFormat: 'raw' },
  });

  test('a failed dissector fails every gate, also on a message that -Y hides', async () => {
    const options = own((r) => {
      r.u32('length');
      if (r.u8('kind') === 2) throw new Error('a slip');
    });
    const gates = { failOn: 'error', failIf: ['own.kind == 3'], require: ['own.kind == 1'], filter: 'own.kind == 1' };
    expect(await gatesOn(join('0000000101', '0000000102'), { ...options, ...gates })).toMatchObject(
      Array(3).fill({ passed: false, text: expect.stringMatching(/dissector failed/), offenders: [{ message: 2 }] }),
    );
  });

  test('a gate sees the fields past fieldsPerMessage', async () => {
    const count = LIMITS.fieldsPerMessage + 10;
    const options = own((r) => r.list('items', r.u32('length'), () => r.u8('item')));
    const bytes = join(u32(count), Buffer.alloc(count - 1), '07');
    expect(await passes(bytes, { ...options, failIf: ['own.item == 7', 'own.item == 8'] })).toEqual([false, true]);
  });
});
