// npm run bench [-- PART...]: speed against tshark, and peak memory. docs/performance.md has the method.
import { execFileSync, spawnSync } from 'node:child_process';
import { statSync } from 'node:fs';
import { cpus } from 'node:os';
import { fileURLToPath } from 'node:url';
import { AWKWARD, amplified, saved } from './captures.js';
import { comparisons } from './compare.js';
import { measure } from './measure.js';

const here = (path) => fileURLToPath(new URL(path, import.meta.url));
const OURS = [process.execPath, here('../../bin/binproto-dissect.js')];
const PEER = ['tshark', '-X', `lua_script:${here('cxdb.lua')}`, '-Y', 'cxdb', '-nr'];
const SESSION_MESSAGES = { cxdb: 2482, goshire: 1145, tangence: 11_332, casper: 4080 };
const ROUNDS = Number(process.env.BENCH_ROUNDS ?? 1);
const FIELDS = ['-T', 'fields', '-e', 'cxdb.req_id', '-e', 'cxdb.msg_type'];
/** What stands once for each message in our outputs. */
const ROWS = ['→S ', '→C '].map((text) => Buffer.from(text));
const RECORDS = ['\n{"number":'];

const hasPeer = spawnSync('tshark', ['-v']).status === 0;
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
    const file = session('cxdb', 100);
    const messages = 100 * SESSION_MESSAGES.cxdb;
    const ours = (flags, needles) => ({ command: [...OURS, file, ...flags], needles, expected: messages });
    const peer = (flags, needles, expected = messages) => ({ command: [...PEER, file, ...flags], needles, expected });
    heading('CXDB, 182 MB', 'binproto-dissect', 'tshark', 'Faster by');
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

  async startup() {
    const file = here('../../fixtures/cxdb/basic-session.pcap');
    heading('Start to exit', 'binproto-dissect', 'tshark', 'Faster by');
    const peer = { command: [...PEER, file], needles: [' req_id='], expected: distinct(file, 'frame.number') };
    await compare('A 46-message capture', { command: [...OURS, file], needles: ROWS, expected: 46 }, peer, 15);
  },

  async others() {
    heading('Message list', 'binproto-dissect', '`tshark -q -z conv,tcp`', 'Faster by');
    for (const protocol of ['goshire', 'tangence', 'casper']) {
      const file = session(protocol, 100);
      const expected = 100 * SESSION_MESSAGES[protocol];
      const peer = {
        command: ['tshark', '-q', '-z', 'conv,tcp', '-nr', file],
        needles: ['<->'],
        expected: distinct(file, 'tcp.stream'),
      };
      const job = `${protocol}, ${Math.round(statSync(file).size / 1e6)} MB, ${expected.toLocaleString('en')} messages`;
      await compare(job, { command: [...OURS, file], needles: ROWS, expected }, peer);
    }
  },

  async memory() {
    await inEveryFormat([
      ['CXDB, 182 MB', 100 * SESSION_MESSAGES.cxdb, session('cxdb', 100)],
      ['CXDB, 1.8 GB', 1000 * SESSION_MESSAGES.cxdb, session('cxdb', 1000)],
    ]);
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
      cells.push(figures(await checked({ command: [...OURS, file, '-T', format], needles, expected })));
    }
    row(name, ...cells);
  }
}

const wanted = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(PARTS);
if (wanted.some((part) => !PARTS[part])) throw new Error(`the parts are ${Object.keys(PARTS).join(', ')}`);
console.log(`Node ${process.version}, ${cpus().length} × ${cpus()[0].model}`);
for (const part of wanted) await PARTS[part]();
