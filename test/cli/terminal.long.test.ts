import { once } from 'node:events';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import stringWidth from 'string-width';
import { describe, expect, test } from 'vitest';
import { OUTPUT_FORMATS } from '../../src/api/index.js';
import { cli, fixture, scratchFolder, startCli } from '../support/cli.js';
import { appendTurn, errorReply, getHead } from '../support/cxdb.js';
import { pcapFile } from '../support/packets.js';
import { Talk } from '../support/traffic.js';

const FAULTS = fixture('cxdb/faults.pcap');
const ESCAPE = '\x1b';
const terminal = { columns: 100 };

test.each([
  ['a pipe', false, {}],
  ['a terminal', true, { terminal }],
  ['a terminal with NO_COLOR', false, { terminal, env: { NO_COLOR: '1' } }],
  ['a terminal with an empty NO_COLOR', true, { terminal, env: { NO_COLOR: '' } }],
  ['a terminal with FORCE_COLOR=0', false, { terminal, env: { FORCE_COLOR: '0' } }],
  ['a dumb terminal', false, { terminal, env: { TERM: 'dumb' } }],
  ['a pipe with FORCE_COLOR', true, { env: { FORCE_COLOR: '1' } }],
])('colour on %s: %s', (_, coloured, settings) => {
  const { status, stdout } = cli(['-V', '-c', '12', '-z', 'types', FAULTS], settings);
  expect([status, stdout.includes(ESCAPE)]).toEqual([0, coloured]);
});

test('JSON and report files never have colour', () => {
  const cwd = scratchFolder();
  const { stdout } = cli(['--json', '--report', 'table=r.txt', FAULTS], { cwd, terminal, env: { FORCE_COLOR: '1' } });
  expect(JSON.parse(stdout).summary.messages).toBe(68);
  expect(readFileSync(join(cwd, 'r.txt'), 'utf8')).toBe(cli([FAULTS]).stdout);
});

describe('the width', () => {
  const detail = '幅の広い文字 and narrow ones '.repeat(4).trim();
  const input = pcapFile(new Talk().send('client', getHead(1)).send('server', errorReply(1, detail)).packets);
  const statistics = ['conv', 'types', 'latency', 'expert', 'io'].flatMap((name) => ['-z', name]);

  test.each([72, 80, 132])('of %i columns holds the list, trees, bytes and statistics', (columns) => {
    for (const args of [statistics, ['-V', '-x']]) {
      const { stdout } = cli(args, { input, terminal: { columns }, env: { NO_COLOR: '1' } });
      expect(stdout).toContain('幅');
      expect(stdout.split('\n').filter((line) => stringWidth(line) > columns)).toEqual([]);
    }
  });

  test('of standard error holds advice and failed gates, uncut and broken between words', () => {
    const args = ['-q', '-z', 'types', '--fail-on', 'error', fixture('sessions/parent-missing.pcap')];
    const { stderr } = cli(args, { terminal: { columns: 80, descriptors: [2] } });
    expect(stderr.split('\n').filter((line) => stringWidth(line) > 80)).toEqual([]);
    expect(stderr).toContain('advice: ');
    expect(stderr.split(/\s+/)).toEqual(cli(args).stderr.split(/\s+/));
  });

  test.each(['protocols', 'findings', 'types'])('holds -G %s, with every word', (what) => {
    const { stdout } = cli(['-G', what], { terminal: { columns: 80 } });
    expect(stdout.split('\n').filter((line) => stringWidth(line) > 80)).toEqual([]);
    expect(stdout.split(/\s+/)).toEqual(cli(['-G', what]).stdout.split(/\s+/));
  });

  test('of a pipe has no limit, and its trees no borders', () => {
    const { stdout } = cli(['-V'], { input });
    expect(stdout).toContain(detail.slice(0, 40));
    expect(stdout).not.toContain('│');
  });
});

describe('captured text cannot steer a terminal', () => {
  const text = `a${ESCAPE}[2J\x07\r\x9b\x7f\u202e\u2066\u2028z`;
  const STEERING = /[^\P{Cc}\n\t]|[\p{Bidi_Control}\u2028]/u;
  const bytes = Buffer.from(text);
  const string = Buffer.concat([Buffer.of(0xa0 + bytes.length), bytes]);
  const request = appendTurn(1, Buffer.concat([Buffer.of(0x81), string, string]), { type: text });
  const input = pcapFile(new Talk().send('client', request).send('server', errorReply(1, text)).packets);
  const gates = ['--fail-on', 'note', '--fail-if', 'cxdb', '-z', 'expert'];

  test('in any report, nor on standard error', () => {
    const cwd = scratchFolder();
    const reports = OUTPUT_FORMATS.flatMap((format) => ['--report', `${format}=${format}`]);
    const columns = ['msg.info', 'cxdb.detail_bytes', 'cxdb.payload_bytes'].flatMap((name) => ['-e', name]);
    const { stdout, stderr } = cli(['-V', '-x', ...gates, ...reports, ...columns], { input, cwd });
    expect(readdirSync(cwd)).toHaveLength(OUTPUT_FORMATS.length);
    const read = (format: string) => readFileSync(join(cwd, format), 'utf8');
    const outputs = { stdout, stderr, ...Object.fromEntries(OUTPUT_FORMATS.map((format) => [format, read(format)])) };
    for (const [name, output] of Object.entries(outputs)) {
      expect(STEERING.exec(output)?.[0], name).toBeUndefined();
      // The viewer's data is packed.
      if (name !== 'html') expect(output, name).toContain('\\u202e');
    }
    expect(JSON.parse(read('json')).messages[1].values.detail_bytes).toBe(text);
  });

  test.each([[[]], [['-V']]])('on a terminal with %j', (args) => {
    const { stdout } = cli([...args, ...gates], { input, terminal: { columns: 200 }, env: { NO_COLOR: '1' } });
    expect([STEERING.test(stdout), stdout.includes('\\u202e')]).toEqual([false, true]);
  });

  test('in an error', () => {
    const { stderr } = cli([`${ESCAPE}[2J\u202e.pcap`]);
    expect(stderr).toContain('cannot read \\u001b[2J\\u202e.pcap');
  });
});

test('the notes on a stream are left out with its messages', () => {
  const notes = (...args: string[]) => cli([...args, FAULTS]).stdout.match(/^note: stream \d+/gm);
  expect([notes()?.length, notes('-Y', 'tcp.stream == 4'), notes('-q')]).toEqual([5, ['note: stream 4'], null]);
});

test('with nothing to read, a terminal gets the help', () => {
  expect(cli([], { terminal: { columns: 100, descriptors: [0, 1, 2] } }).stdout).toMatch(/^Usage: binproto-dissect/m);
});

test('a long read shows its progress on a terminal, and only there', async () => {
  const slowly = async (descriptors: number[]) => {
    const args = ['-T', 'ndjson', '--no-tree', fixture('sessions/cxdb-session.pcap')];
    const { child, ended } = startCli(args, { terminal: { columns: 80, descriptors } });
    await once(child.stdout, 'readable');
    await setTimeout(1100);
    return (await ended()).stderr.replaceAll(`${ESCAPE}[K`, '<erase>');
  };
  const [onTerminal, inPipe] = await Promise.all([slowly([2]), slowly([])]);
  expect(onTerminal).toMatch(/^(\r\d+% {2}[\d.]+ [kM]B of 1\.8 MB<erase>)+\r<erase>$/);
  expect(inPipe).toBe('');
});
