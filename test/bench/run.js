// npm run bench [-- PART... --rounds N --copies N]: speed against tshark, and peak memory. docs/performance.md has the method.
import { execFileSync, spawnSync } from 'node:child_process';
import { statSync } from 'node:fs';
import { cpus } from 'node:os';
import { fileURLToPath } from 'node:url';
import { parseArgs } from 'node:util';
import { AWKWARD, amplified, crowd, freshSignatures, longReply, OPENINGS, OURS, saved } from './captures.js';
import { comparisons } from './compare.js';
import { measure } from './measure.js';

const here = (path) => fileURLToPath(new URL(path, import.meta.url));
const PEER = ['tshark', '-X', `lua_script:${here('cxdb.lua')}`, '-Y', 'cxdb', '-nr'];
const SESSION_MESSAGES = { cxdb: 2482, goshire: 1145, tangence: 11_332, casper: 4080 };
const { values, positionals } = parseArgs({
  options: {
    rounds: { type: 'string', default: process.env.BENCH_ROUNDS ?? '1' },
    copies: { type: 'string', default: '100' },
  },
  allowPositionals: true,
});
const ROUNDS = Number(values.rounds);
/** Of a recorded session, in the captures that tshark reads too. */
const COPIES = Number(values.copies);
const CROWD = 100_000;
const SESSION_PACKETS = 6566;
const FIELDS = ['-T', 'fields', '-e', 'cxdb.req_id', '-e', 'cxdb.msg_type'];
/** What stands once for each message in our outputs. */
const ROWS = ['→S ', '→C '].map((text) => Buffer.from(text));
const RECORDS = ['\n{"number":'];
const PAIRED_RECORDS = ['"timing":{'];

const isInstalled = (program) => spawnSync(program, ['--version']).status === 0;
const hasPeer = isInstalled('tshark');
const sizeOf = (file) => `${Math.round(statSync(file).size / 1e6)} MB`;
const session = (protocol, copies) => saved(`${protocol}-${copies}`, amplified(protocol, copies));
const row = (...cells) => console.log(`| ${cells.join(' | ')} |`);
const figures = ({ seconds, megabytes }) => `${seconds.toFixed(seconds < 10 ? 2 : 1)} s, ${Math.round(megabytes)} MB`;
const median = (runs) => runs.toSorted((a, b) => a.seconds - b.seconds)[runs.length >> 1];

function heading(...titles) {
  console.log();
  row(...titles);
  row(...titles.map(() => '---'));
}

async function checked({ command, needles, expected }) {
  const result = await measure(command, needles);
  if (result.count !== expected) throw new Error(`counted ${result.count}, not ${expected}: ${command.join(' ')}`);
  return result;
}

async function repeated(job) {
  const runs = [];
  for (let round = 0; round < ROUNDS; round++) runs.push(await checked(job));
  return figures(median(runs));
}

/** The two take turns, so that a change in the machine's load falls on both. */
async function compare(job, ours, peer, rounds = ROUNDS) {
  const runs = { ours: [], peer: [] };
  for (let round = 0; round < rounds; round++) {
    runs.ours.push(await checked(ours));
    if (hasPeer) runs.peer.push(await checked(peer));
  }
  const [own, other] = [median(runs.ours), median(runs.peer)];
  row(
    job,
    figures(own),
    other ? figures(other) : 'not installed',
    other ? `${(other.seconds / own.seconds).toFixed(1)}×` : '',
  );
}

function distinct(file, field) {
  const output = execFileSync(OURS[0], [OURS[1], file, '-T', 'fields', '-e', field], {
    encoding: 'utf8',
    maxBuffer: 2 ** 28,
  });
  return new Set(output.trim().split('\n')).size;
}

const PARTS = {
  async cxdb() {
    const file = session('cxdb', COPIES);
    const messages = COPIES * SESSION_MESSAGES.cxdb;
    const ours = (flags, needles) => ({ command: [...OURS, file, ...flags], needles, expected: messages });
    const peer = (flags, needles, expected = messages) => ({ command: [...PEER, file, ...flags], needles, expected });
    heading(`CXDB, ${sizeOf(file)}`, 'binproto-dissect', 'tshark', 'Faster by');
    // tshark lists packets, and a packet may complete several messages.
    await compare('Message list', ours([], ROWS), peer([], [' req_id='], distinct(file, 'frame.number')));
    await compare(
      'Filter and two fields',
      ours(['-Y', 'cxdb', ...FIELDS], ['\n']),
      peer(FIELDS, ['\t', '\n', ','], 2 * messages),
    );
    await compare('JSON with trees', ours(['--json'], RECORDS), peer(['-T', 'json', '-J', 'cxdb'], ['"cxdb.req_id"']));
    await compare('Field trees into a pipe', ours(['-V'], ROWS), peer(['-O', 'cxdb'], [' req_id: ']));
  },

  async floors() {
    const file = session('cxdb', COPIES);
    const packets = COPIES * SESSION_PACKETS;
    heading(`CXDB, ${sizeOf(file)}`, 'Reads', 'Time, memory');
    for (const [command, reads, needles, expected] of [
      [['tcpdump', '-nr'], 'Headers, a line a packet', ['\n'], packets],
      [['tshark', '-nr'], 'TCP, a line a packet', ['\n'], packets],
      [OURS, 'Everything, a line a message', ROWS, COPIES * SESSION_MESSAGES.cxdb],
    ]) {
      const job = { command: [...command, file], needles, expected };
      const name = command === OURS ? 'binproto-dissect' : `\`${command.join(' ')}\``;
      row(name, reads, isInstalled(command[0]) ? await repeated(job) : 'not installed');
    }
  },

  async startup() {
    const file = here('../../fixtures/cxdb/basic-session.pcap');
    heading('Start to exit', 'binproto-dissect', 'tshark', 'Faster by');
    const peer = { command: [...PEER, file], needles: [' req_id='], expected: distinct(file, 'frame.number') };
    await compare('A 46-message capture', { command: [...OURS, file], needles: ROWS, expected: 46 }, peer, 15);
  },

  async others() {
    heading('Message list', 'binproto-dissect', '`tshark -q -z conv,tcp`', 'Faster by');
    for (const protocol of ['goshire', 'tangence', 'casper']) {
      const file = session(protocol, COPIES);
      const expected = COPIES * SESSION_MESSAGES[protocol];
      const peer = {
        command: ['tshark', '-q', '-z', 'conv,tcp', '-nr', file],
        needles: ['<->'],
        expected: distinct(file, 'tcp.stream'),
      };
      const job = `${protocol}, ${sizeOf(file)}, ${expected.toLocaleString('en')} messages`;
      await compare(job, { command: [...OURS, file], needles: ROWS, expected }, peer);
    }
  },

  async memory() {
    await inEveryFormat([
      ['CXDB, 182 MB', 100 * SESSION_MESSAGES.cxdb, session('cxdb', 100)],
      ['CXDB, 1.8 GB', 1000 * SESSION_MESSAGES.cxdb, session('cxdb', 1000)],
    ]);
  },

  async connections() {
    heading('100,000 connections at once', 'List', 'JSON');
    for (const [protocol, opening] of Object.entries(OPENINGS)) {
      const command = [...OURS, saved(`${protocol}-crowd-${CROWD}`, crowd(protocol, CROWD))];
      // Each counts the responses that were paired.
      const expected = CROWD * Math.floor(opening.length / 2);
      const list = await repeated({ command, needles: ['  (#'], expected });
      row(protocol, list, await repeated({ command: [...command, '--json'], needles: PAIRED_RECORDS, expected }));
    }
  },

  async reply() {
    await inEveryFormat([['A GET_LAST reply of 60 MB', 2, saved('long-reply', longReply(600_000))]]);
  },

  async signatures() {
    const command = [...OURS, saved('signatures-3000', freshSignatures(3000))];
    heading('3,000 Casper transactions with distinct keys, half secp256k1', 'List');
    row('Verified', await repeated({ command, needles: ['1 signature ok'], expected: 3000 }));
    const skipping = [...command, '-o', 'casper.signatures:skip'];
    row('`-o casper.signatures:skip`', await repeated({ command: skipping, needles: ROWS, expected: 6000 }));
  },

  async baseline() {
    heading('Two runs of 250,000 messages', '`--baseline`', 'Both as NDJSON', 'Ratio');
    for await (const [name, own, ndjson] of comparisons(OURS))
      row(name, figures(own), `${ndjson.toFixed(1)} s`, `${(own.seconds / ndjson).toFixed(1)}×`);
  },

  async awkward() {
    await inEveryFormat(
      Object.entries(AWKWARD).map(([name, [messages, pieces]]) => [
        name,
        messages,
        saved(name.replace(/\W+/g, '-'), pieces()),
      ]),
    );
  },
};

async function inEveryFormat(captures) {
  heading('Capture', 'List', 'NDJSON', 'JSON');
  for (const [name, expected, file] of captures) {
    const cells = [];
    for (const [format, needles] of [
      ['table', ROWS],
      ['ndjson', ['\n']],
      ['json', RECORDS],
    ]) {
      cells.push(await repeated({ command: [...OURS, file, '-T', format], needles, expected }));
    }
    row(name, ...cells);
  }
}

const wanted = positionals.length > 0 ? positionals : Object.keys(PARTS);
if (wanted.some((part) => !PARTS[part])) throw new Error(`the parts are ${Object.keys(PARTS).join(', ')}`);
console.log(`Node ${process.version}, ${cpus().length} × ${cpus()[0].model}`);
for (const part of wanted) await PARTS[part]();
