import { mkdirSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { cli, fixture, scratchFolder } from '../support/cli.js';
import { render, report } from '../support/report.js';

const session = (name: string) => fixture(`sessions/${name}.pcap`);
const BASIC = fixture('cxdb/basic-session.pcap');
const HELLO = fixture('cxdb/spec-hello.pcap');
const rowOf = (list: string, number: number) => list.split('\n').find((line) => line.trim().startsWith(`${number} `));
const unwrapped = (text: string) => text.replace(/\s+/g, ' ');

describe('a cause', () => {
  const capture = session('no-idem-len');
  const firstCause = async () => (await report(capture)).findings.find(({ cause }) => cause === 'missing_field');

  test.each([
    ['the list', {}],
    ['the list at 80 columns', { width: 80 }],
    ['the list at 40 columns', { width: 40 }],
    ['-V', { verbose: true }],
    ['JUnit', { format: 'junit' as const }],
    ['Markdown', { format: 'markdown' as const }],
  ])('is whole in %s, with its advice', async (_, options) => {
    const { text, advice } = await firstCause();
    const output = unwrapped(await render(capture, options));
    for (const part of [text, advice, 'missing_field']) expect(output).toContain(part);
  });

  test('is in the summary of -q', async () => {
    const { advice, message } = await firstCause();
    expect(await render(capture, { quiet: true })).toContain(`#${message}: ${advice}\n`);
  });

  test('is null in JSON when none is known', async () => {
    const { findings } = await report(fixture('cxdb/faults.pcap'));
    expect(findings.find(({ code }) => code === 'error_response')).toMatchObject({ cause: null, advice: null });
  });
});

test.each(['table', 'junit', 'markdown'] as const)('a late finding names its request in %s', async (format) => {
  const capture = session('parent-missing');
  const { findings, messages } = await report(capture);
  const { message } = findings.find(({ code }) => code === 'request_dropped');
  expect(messages[message - 1].type).toBe('APPEND_TURN');
  expect(await render(capture, { format })).toContain(`after #${message} APPEND_TURN, without a response`);
});

test('under a filter, a late finding is listed with its stream or if it matches', async () => {
  const dropped = async (filter: string) => {
    const list = await render(fixture('cxdb/faults.pcap'), { filter });
    return [list.match(/(?<=stream )\d+(?=.*request_dropped)/g), list.match(/^\d+(?= more findings on streams)/m)?.[0]];
  };
  expect(await dropped('tcp.stream == 6')).toEqual([['6'], '9']);
  expect((await dropped('finding.code == "request_dropped"'))[0]).toHaveLength(9);
});

test('standard error tells of a late finding only if the filter lets its request or itself through', async () => {
  const told = async (filter: string) => {
    const lines: string[] = [];
    await render(fixture('cxdb/faults.pcap'), { format: 'ndjson', filter, onRemark: (line) => lines.push(line) });
    return lines.join().match(/\[request_\w+/g);
  };
  expect(await told('msg.number == 8')).toBeNull();
  expect(await told('msg.number == 13')).toEqual(['[request_dropped']);
  expect(await told('finding.code == "request_abandoned"')).toEqual(['[request_abandoned']);
});

test('Info blames the wire, and a delayed ACK only once in a stream', async () => {
  const incident = await render(session('incident'));
  expect(incident).toMatch(/\(#\d+, 90\d\.\d ms, zero window\)/);
  expect(incident).toMatch(/\(#\d+, 21\d\.\d ms, retransmission\)/);
  expect(incident).toMatch(/\(#\d+, 9[34]\d\.\d ms\)/);
  expect(await render(session('incident'), { width: 80 })).toMatch(/\n +\(#\d+, 21\d\.\d ms, retransmission\)\n/);
  expect((await render(BASIC)).match(/ms, delayed ACK\)/g)).toHaveLength(1);
});

test("a stream's line names its carriers and the client behind a proxy", async () => {
  const [{ original_client, target }] = (await report(session('proxy-v2'))).streams;
  expect(await render(session('proxy-v2'))).toContain(`cxdb over proxy for ${original_client} to ${target}\n`);
});

describe('Info', () => {
  test('keeps the quoted text at 80 columns', async () => {
    expect(rowOf(await render(BASIC, { width: 80 }), 9)).toMatch(/ctx 1 … user_input "How long does.*…"/);
  });

  test('keeps its verdict where a long part can give way', async () => {
    expect(rowOf(await render(BASIC, { width: 80 }), 13)).toMatch(/com\.example\S*… {2}27 B {2}hash ok$/);
  });

  test('goes on with the quoted text at 160 columns', async () => {
    const list = await render(BASIC, { width: 160 });
    expect(rowOf(list, 9)).toContain('"How long does sourdough need to proof?"  hash ok');
    expect(rowOf(list, 11)).toHaveLength(160);
  });

  test.each([60, 80, 100, 160])('and findings stay within %i columns', async (width) => {
    for (const name of ['cxdb/faults', 'casper/faults', 'goshire/current-faults', 'tangence/faults']) {
      const lines = (await render(fixture(`${name}.pcap`), { width })).split('\n');
      expect(lines.filter((line) => [...line].length > width)).toEqual([]);
    }
  });
});

describe('-t', () => {
  // tshark gives these times for the packets of messages 2 and 4. Messages 1 and 3 come 329 and 21 µs before them.
  test.each([
    ['u', '10:03:01.435270', '10:03:01.435347'],
    ['ud', '2026-12-21 10:03:01.435270', '2026-12-21 10:03:01.435347'],
    ['e', '1797847381.435270', '1797847381.435347'],
    ['d', '0.000329', '0.000021'],
    ['dd', '0.000000', '0.000077'],
  ] as const)('%s', async (timeFormat, second, fourth) => {
    const list = await render(HELLO, { timeFormat, filter: 'msg.number in {2, 4}' });
    expect(rowOf(list, 2)).toContain(` ${second}      0  S→C`);
    expect(rowOf(list, 4)).toContain(` ${fourth}      0  S→C`);
  });

  test('ad is local', () => {
    const { stdout } = cli(['-t', 'ad', HELLO], { env: { TZ: 'Asia/Tokyo' } });
    expect(rowOf(stdout, 2)).toContain(' 2026-12-21 19:03:01.435270 ');
  });
});

test('-O gives the trees of the protocols that it names', async () => {
  const inputs = [HELLO, fixture('tangence/handshake-calls.pcap')];
  const { stdout } = cli(['-O', 'cxdb,casper', ...inputs]);
  expect([stdout.includes('req_id'), stdout.includes('INITED'), stdout.includes('minor_max')]).toEqual([
    true,
    true,
    false,
  ]);
  await expect(render(HELLO, { verboseProtocols: ['cxbd'] })).rejects.toThrow('-O cxbd: the protocols are');
});

describe('--export-objects PROTOCOL,DIR', () => {
  test("writes only that protocol's objects, into DIR", async () => {
    const folder = scratchFolder();
    for (const protocol of ['cxdb', 'goshire'])
      await render(fixture('cxdb/fstree-upload.pcap'), { exportObjects: `${protocol},${join(folder, protocol)}` });
    expect(readdirSync(join(folder, 'cxdb')).length).toBeGreaterThan(0);
    expect(readdirSync(join(folder, 'goshire'))).toEqual([]);
  });

  test('still means a folder that has the whole name', () => {
    const cwd = scratchFolder();
    mkdirSync(join(cwd, 'cxdb,old'));
    cli(['-q', fixture('cxdb/fstree-upload.pcap'), '--export-objects', 'cxdb,old'], { cwd });
    expect(readdirSync(cwd)).toEqual(['cxdb,old']);
    expect(readdirSync(join(cwd, 'cxdb,old')).length).toBeGreaterThan(0);
  });
});

describe('a request that was dropped', () => {
  test('is shown with its finding, also where the filter hides its row, and is not told twice', async () => {
    for (const filter of ['', 'finding.severity == error']) {
      const text = await render(fixture('sessions/parent-missing.pcap'), { filter });
      expect(text).toMatch(/\[request_dropped]\n +#7, packet \d+: APPEND_TURN ctx 17 after turn 999999 /);
      expect(text).not.toContain('unanswered_request');
    }
  });
});

test('a stream whose mistake is known is not said to fit no protocol', async () => {
  const remarks = [];
  await render(fixture('sessions/be-all.pcap'), { onRemark: (line) => remarks.push(line) });
  expect(remarks.slice(1)).toEqual(['1 stream not decoded: a known protocol with a mistake [undecoded_stream]']);
});
