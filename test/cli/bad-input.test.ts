import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { cli, cliReport, fixture, scratchFile } from '../support/cli.js';
import { getHead, headReply, noise } from '../support/cxdb.js';
import { ethernet, ipv4, join, pcapFile, udp } from '../support/packets.js';
import { codes } from '../support/report.js';
import { Talk } from '../support/traffic.js';

const HEALTHY = fixture('cxdb/basic-session.pcap');
const exchange = () => new Talk().send('client', getHead(1)).send('server', headReply(1));

function expectRefusal({ status, stdout, stderr }, advice: RegExp) {
  expect([status, stdout]).toEqual([2, '']);
  expect(stderr).toMatch(/^binproto-dissect: .+\n(.+\n)?$/);
  expect(stderr).toMatch(advice);
}

describe('exit status 2, in one or two plain lines', () => {
  test.each([
    ['a missing file', ['absent.pcap'], /cannot read absent.pcap: no such file/],
    ['a missing file after a good one', ['--json', HEALTHY, 'absent.pcap'], /cannot read absent.pcap/],
    ['a folder', ['fixtures'], /fixtures: it is a directory/],
    ['empty standard input', ['--json'], /standard input is empty/],
    ['an unknown flag', ['--no-such-flag', HEALTHY], /unknown option '--no-such-flag'/],
    ['an unknown protocol', ['--protocol', 'cxbd', HEALTHY], /did you mean cxdb/],
    ['a key log as the input', [fixture('cxdb/tls-12-chacha20.keylog')], /give it with --keylog/],
  ])('%s', (_, args, advice) => expectRefusal(cli(args), advice));

  test.each([
    ['an empty file', '', /given is empty/],
    ['prose', 'Dear reader,\nthis is no dump.\n', /given, line 1, column 1: .* is not hex/],
    ['unknown bytes', noise(3000), /given is no capture.*\n.*--protocol NAME/],
    ['a program', join('7f454c46 020101', Buffer.alloc(9), getHead(1), getHead(2)), /given is a compiled program/],
    ['bad hex', '# a request\n08 00 00 00 0g 00\n', /given, line 2, column 13: "0g" is not hex/],
  ])('%s', (_, content, advice) => expectRefusal(cli([scratchFile('given', content)]), advice));
});

test('bad hex keeps the messages before it', () => {
  const { status, stdout, stderr } = cli(['--json'], { input: `${getHead(1).toString('hex')}\n08 00 zz 00\n` });
  expect([status, JSON.parse(stdout).messages[0].type]).toEqual([2, 'GET_HEAD']);
  expect(stderr).toMatch(/^binproto-dissect: standard input, line 2, column 7: "zz" is not hex/);
});

test('an unreadable file among good ones is one line of the report, without its folder', () => {
  const { status, stdout } = cli(['--json', '--fail-on', 'note', scratchFile('odd.bin', noise(3000)), HEALTHY]);
  const { summary, findings } = JSON.parse(stdout);
  expect([status, summary.messages]).toEqual([2, 46]);
  expect(findings.at(-1)).toMatchObject({
    code: 'capture.unreadable',
    text: expect.stringMatching(/^odd.bin [^\n]+$/),
  });
});

test('a capture that ends inside a packet gives the messages before the cut, and exit status 0', () => {
  const report = cliReport([], { input: pcapFile(exchange().send('client', getHead(2)).packets).subarray(0, -5) });
  expect([report.messages.map(({ role }) => role), codes(report)]).toEqual([
    ['request', 'response'],
    ['capture.truncated'],
  ]);
});

test('faults in the traffic leave the exit status at 0', () => {
  expect(cliReport(['-q', fixture('cxdb/faults.pcap')]).summary.errors).toBeGreaterThan(0);
});

describe('an input without a message says what it held, and what to try', () => {
  const web = new Talk({ port: 8080 }).send('client', Buffer.from('GET / HTTP/1.1\r\nHost: a\r\n\r\n'));
  const clipped = exchange().packets.map((bytes) => ({ bytes: bytes.subarray(0, 40), wireLength: bytes.length }));
  test.each([
    ['no packet', pcapFile([]), /0 packets.*\ncheck the interface/],
    ['UDP', pcapFile([ethernet(0x0800, ipv4(17, udp(53, noise(30))))]), /1 UDP\ncheck the interface/],
    ['another protocol', pcapFile(web.packets), /-d tcp.port==8080,PROTOCOL/],
    ['an unknown link', pcapFile(exchange().packets, { linkType: 147 }), /link type 147\ncapture with a link type/],
    ['a short snaplen', pcapFile(clipped), /cut short\ncapture whole packets/],
    ['TLS', readFileSync(fixture('cxdb/tls-12-chacha20.pcap')), /--keylog FILE.*TLS that could not be decrypted/s],
  ])('%s', (_, input, advice) => {
    const { status, stdout, stderr } = cli(['-T', 'ndjson'], { input });
    expect([status, stdout]).toEqual([0, '']);
    expect(stderr).toMatch(advice);
  });

  test('and fails any gate', () => {
    const { status, stderr } = cli(['--fail-on', 'error'], { input: pcapFile([]) });
    expect([status, stderr]).toEqual([1, expect.stringContaining('no message was decoded')]);
  });
});

describe('finding.code', () => {
  test.each(['-Y', '--fail-if', '--require'])('is checked in %s', (flag) => {
    const { status, stderr } = cli([flag, 'finding.code == "cxdb.hash_mismach"', HEALTHY]);
    expect([status, stderr]).toEqual([2, expect.stringMatching(/did you mean "?cxdb.hash_mismatch/)]);
  });

  test('may be that of a late finding', () => {
    const input = pcapFile(exchange().send('client', getHead(2)).close().packets);
    const { status, stderr } = cli(['-q', '--fail-if', 'finding.code == "unanswered_request"'], { input });
    expect([status, stderr]).toEqual([1, expect.stringMatching(/^gate failed: .*\n {2}#3 .*GET_HEAD/m)]);
  });

  test('may be that of any part', () => {
    const filter = 'finding.code in {"malformed", "dump.assumed", "tcp.gap", "tls.alert", "casper.bad_proof"}';
    expect(cli(['-q', '--fail-if', filter, HEALTHY]).status).toBe(0);
  });
});
