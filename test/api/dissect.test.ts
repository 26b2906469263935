import { createReadStream, readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { compileFilter, decode, dissect, InputError, run } from '../../src/api/index.js';
import { cliReport, fixture } from '../support/cli.js';
import { getHead, headReply, noise, putBlob } from '../support/cxdb.js';
import { join } from '../support/packets.js';
import { codes } from '../support/report.js';

const DEMO = fixture('demo.pcap');

async function all(...args: Parameters<typeof dissect>) {
  const messages = [];
  for await (const message of dissect(...args)) messages.push(message);
  return messages;
}

describe('dissect', () => {
  test.each([
    ['a path', () => DEMO],
    ['a buffer', () => new Uint8Array(readFileSync(DEMO))],
    ['a stream', () => createReadStream(DEMO, { highWaterMark: 7 })],
    ['a web stream', () => new Blob([readFileSync(DEMO)]).stream()],
  ])('gives the messages of the JSON report from %s', async (_, input) => {
    expect(await all(input())).toStrictEqual(cliReport([DEMO]).messages);
  });

  test('tells of findings that belong to no message, and gives what came before a cut', async () => {
    const findings = [];
    const whole = readFileSync(DEMO);
    const messages = await all(whole.subarray(0, -3), { onFinding: (finding) => findings.push(finding) });
    expect(messages).toHaveLength(16);
    expect(codes({ findings })).toContain('capture.truncated');
  });

  test('reads no further than the caller, and closes the stream', async () => {
    const stream = createReadStream(fixture('sessions/cxdb-session.pcap'));
    for await (const message of dissect(stream)) if (message.number === 2) break;
    await expect.poll(() => stream.destroyed).toBe(true);
    expect(stream.bytesRead).toBeLessThan(500_000);
  });

  test('throws an InputError for a missing file, a bad filter and an unknown protocol', async () => {
    await expect(all('no-such.pcap')).rejects.toThrow(InputError);
    await expect(all(DEMO, { filter: 'cxdb &&' })).rejects.toThrow(InputError);
    await expect(all(DEMO, { protocol: 'cxbd' })).rejects.toThrow(/did you mean cxdb/);
  });
});

describe('one driver', () => {
  const UNKNOWN = Buffer.from(noise(4000));

  test('unknown binary is an error, for dissect as for run', async () => {
    await expect(all(UNKNOWN)).rejects.toThrow(/no capture, no hex dump/);
    await expect(run([UNKNOWN])).rejects.toThrow(/no capture, no hex dump/);
  });

  test('a bad first input costs none of the others', async () => {
    const inputs = [Buffer.from('no capture at all\n'), DEMO];
    const { errors, summary } = await run(inputs);
    let count = 0;
    const reading = async () => {
      for await (const _ of dissect(inputs)) count++;
    };
    await expect(reading()).rejects.toThrow(errors[0]);
    expect([count, summary.messages]).toEqual([16, 16]);
  });

  test.each([
    [{ from: 'Client' }, /^from is one of client, server, not "Client"/],
    [{ format: 'yaml' }, /^format is one of table, json/],
    [{ failOn: 'warn' }, /^failOn is one of note, warning, error, not "warn"/],
    [{ failIf: 'cxdb' }, /^failIf is an array of strings, not "cxdb"/],
    [{ reports: [{ format: 'xml', path: 'r' }] }, /^reports is .* with a format that is one of/],
    [{ maxPackets: 0 }, /^maxPackets is a number above 0/],
    [{ ports: { http: 'cxdb' } }, /^ports is an object/],
  ])('%j is refused everywhere', async (options, complaint) => {
    const refusal = expect.objectContaining({ name: 'InputError', message: expect.stringMatching(complaint) });
    await expect(run([DEMO], options)).rejects.toThrow(refusal);
    await expect(all(DEMO, options)).rejects.toThrow(refusal);
    expect(() => decode(getHead(1), options)).toThrow(refusal);
  });

  test('a timer can stop a long buffer, which then passes no gate', async () => {
    const session = readFileSync(fixture('sessions/cxdb-session.pcap'));
    const long = Buffer.concat([session, ...Array(60).fill(session.subarray(24))]);
    const controller = new AbortController();
    const onProgress = () => setTimeout(() => controller.abort());
    const { gates } = await run([long], { signal: controller.signal, onProgress, failIf: ['goshire'] });
    expect(gates).toMatchObject([{ passed: false, text: 'the input was not read to its end' }]);
  });

  test.each([true, false])('an Info that throws fails the gate, with quiet: %s', async (quiet) => {
    const faulty = {
      ...{ name: 'faulty', byteOrder: 'big', probe: () => 'yes', frame: () => 24 },
      decode(r, message) {
        r.bytes('all', 24);
        message.info = () => undefined.length;
      },
    };
    const options = { dissectors: [faulty], protocol: 'faulty', from: 'client', failOn: 'warning', write() {}, quiet };
    const { gates } = await run([Buffer.from(getHead(1).toString('hex'))], options);
    expect(gates[0].offenders[0].text).toMatch(/dissector_failed/);
  });
});

describe('decode', () => {
  test('finds the protocol and the sender of bytes, or of their hex', () => {
    const expected = [{ protocol: 'cxdb', type: 'GET_HEAD', from: 'client', values: { req_id: '9', context_id: '4' } }];
    expect(decode(getHead(9, 4))).toMatchObject(expected);
    expect(decode(getHead(9, 4).toString('hex'))).toMatchObject(expected);
    expect(decode(headReply(9))).toMatchObject([{ from: 'server', findings: [] }]);
  });

  test("shows a client's mistake", () => {
    const [message] = decode(putBlob(1, noise(10), noise(32)), { protocol: 'cxdb', from: 'client' });
    expect(codes(message)).toEqual(['cxdb.hash_mismatch']);
  });

  test('gives no message for bytes of no known protocol, or for none', () => {
    expect(decode(Buffer.from('GET / HTTP/1.1\r\n\r\n'))).toEqual([]);
    expect(decode(new Uint8Array(0))).toEqual([]);
  });
});

describe('compileFilter', () => {
  const FILTERS = [
    'cxdb',
    'cxdb.msg_type == "APPEND_TURN" && msg.role == "request"',
    'cxdb.req_id > 1',
    'goshire.status >= 400',
    'tangence.method matches "^add"',
    'finding.severity == error',
    'msg.latency_ms > 10 && tcp.srcport == 9009 && ip.src == 10.0.0.0/30',
    'frame.time_epoch > 1797843600.15',
  ];

  test.each(FILTERS)('answers as -Y does, also for messages from JSON: %s', async (text) => {
    const expected = cliReport([DEMO, '-Y', text]).messages.map(({ number }) => number);
    const matching = (messages) => messages.filter(compileFilter(text)).map(({ number }) => number);
    expect(expected.length).toBeGreaterThan(0);
    expect(matching(await all(DEMO, { tree: false }))).toEqual(expected);
    expect(matching(cliReport([DEMO]).messages)).toEqual(expected);
  });

  test('reaches the end of a long value, after the input has been overwritten', () => {
    const bytes = putBlob(1, join(noise(500), Buffer.from('needle')));
    const [message] = decode(bytes);
    bytes.fill(0);
    expect(compileFilter('cxdb.raw_bytes contains "needle" && frame contains "needle"')({ ...message })).toBe(true);
  });

  test('reaches the end of a long value in a clone', () => {
    const [message] = decode(putBlob(1, join(noise(500), Buffer.from('needle'))));
    expect(compileFilter('cxdb.raw_bytes contains "needle"')(structuredClone(message))).toBe(true);
  });

  test('refuses an unknown field, and fields of a message that has lost its tree', () => {
    expect(() => compileFilter('cxdb.req_di == 1')).toThrow(/req_id/);
    expect(() => compileFilter('cxdb.req_id == 1')(cliReport([DEMO, '--no-tree']).messages[0])).toThrow(/no tree/);
  });
});
