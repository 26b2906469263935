import { copyFileSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { cli, cliReport, fixture, ROOT, scratchFolder } from '../support/cli.js';
import { alarms, codes } from '../support/report.js';
import { treeFaults } from '../support/tree.js';

const EXAMPLE = join(ROOT, 'docs/memcached.mjs');
const SESSION = fixture('memcached/session.pcap');

function moduleOf(source: string, name = 'own.mjs'): string {
  const path = join(scratchFolder(), name);
  writeFileSync(path, source);
  return path;
}

describe("the guide's memcached dissector", () => {
  const withExample = (...flags: string[]) => cli(['--dissector', EXAMPLE, SESSION, ...flags]);

  test("reads the real server's traffic as tshark does, from a folder with no node_modules", () => {
    const folder = scratchFolder();
    copyFileSync(EXAMPLE, join(folder, 'memcached.mjs'));
    const report = cliReport(['--dissector', 'memcached.mjs', SESSION], { cwd: folder });
    const [, ...packets] = readFileSync(fixture('memcached/tshark.tsv'), 'utf8').replace(/\n$/, '').split('\n');
    const names = ['magic', 'opcode', 'status', 'body_length', 'opaque', 'cas', 'key'];
    const ours = packets.map((line) => {
      const messages = report.messages.filter(({ packet }) => packet === Number.parseInt(line, 10));
      // tshark leaves out an empty key, and the key that a failed GETK repeats.
      const nodes = messages.flatMap(({ tree, findings }) =>
        tree.filter(({ name, value }) => name !== 'key' || (value !== '' && findings.length === 0)),
      );
      const column = (name) => nodes.flatMap((node) => (node.name === name ? node.value : [])).join(',');
      return [messages[0].packet, messages[0].stream, ...names.map(column)].join('\t');
    });
    expect(ours).toEqual(packets);
    expect(report.messages).toHaveLength(packets.flatMap((line) => line.split('\t')[2].split(',')).length);
    expect(report.messages.flatMap(treeFaults)).toEqual([]);
    expect(new Set(codes(report))).toEqual(new Set(['error_response', 'tcp.delayed_ack']));
  });

  test('pairs every response with the latest request of its command, past quiet ones that got none', () => {
    const { messages } = cliReport(['--dissector', EXAMPLE, SESSION]);
    for (const { role, number, type, stream, response_to } of messages) {
      const asks = (each) => each.role === 'request' && each.type === type && each.stream === stream;
      if (role === 'response') expect(response_to).toBe(messages.slice(0, number).findLast(asks).number);
    }
  });

  test('has its fields, option and finding wherever the built-in ones are', () => {
    const greetings = withExample('-Y', 'memcached.opcode == DELETE && tcp.stream < 4', '-e', 'memcached.key');
    expect(greetings.stdout).toBe('greeting\n\n');
    expect(withExample('-Y', 'memcached.opcod').stderr).toContain('memcached.opcode');
    expect(withExample('-G', 'fields').stdout).toContain('memcached.status\tenum');
    expect(withExample('-G', 'findings').stdout).toContain('memcached.long_key\terror');
    expect(withExample('-G', 'protocols').stdout).toContain('-o memcached.max_key');
    expect(withExample('-q', '-z', 'latency').stdout).toMatch(/memcached\s+VERSION/);
    const gate = ['-q', '--fail-if', 'finding.code == "memcached.long_key"'];
    expect(withExample(...gate).status).toBe(0);
    expect(withExample(...gate, '-o', 'memcached.max_key:5').status).toBe(1);
  });

  test('leaves the built-in protocols as they are', () => {
    expect(cli(['--dissector', EXAMPLE, fixture('demo.pcap')])).toEqual(cli([fixture('demo.pcap')]));
  });
});

const PAIRS = `name: 'pairs', byteOrder: 'big', probe: () => 'yes', frame: () => 2`;
const READS = `decode(r) { r.u16('word'); }`;

describe('loading', () => {
  test.each([
    ['own.js', `export default { ${PAIRS}, ${READS} };`],
    ['own.cjs', `module.exports = { ${PAIRS}, ${READS} };`],
    [
      'a #1 é.mjs',
      `import { defineDissector } from 'binproto-dissect'; export default [defineDissector({ ${PAIRS}, ${READS} })];`,
    ],
  ])('takes %s', (name, source) => {
    const flags = ['--dissector', moduleOf(source, name), '--protocol', 'pairs', '-e', 'pairs.word'];
    expect(cli(flags, { input: '00010002' })).toEqual({ status: 0, stdout: '1\n2\n', stderr: '' });
  });

  test.each([
    ['const a = 1;\nconst b = ;', /own\.mjs:2: Unexpected token/],
    ['\n\nthrow new Error("not today");', /own\.mjs:3: not today/],
    ['import "left-pad-that-is-not-there";', /left-pad-that-is-not-there/],
    ['export const other = 1;', /no default export/],
    ['export default 5;', /a dissector is an object/],
    [`export default { ${PAIRS} };`, /decode must be a function/],
    [`export default { ${PAIRS}, async ${READS} };`, /neither async/],
    [`export default { ${PAIRS}, ${READS}, port: 80 };`, /did you mean ports/],
    [`export default { ${PAIRS}, ${READS}, name: 'cxdb' };`, /two dissectors are named "cxdb"/],
    [`export default { ${PAIRS}, ${READS}, name: 'tcp' };`, /name must be/],
    [`export default { ${PAIRS}, ${READS}, fields: () => ({ word: 'u16' }) };`, /type of word/],
    [`export default { ${PAIRS}, ${READS}, findings: [{ code: 'x', severity: 'note', about: '' }] };`, /"pairs\."/],
  ])('refuses %j in a line', (source, complaint) => {
    const { status, stderr } = cli(['--dissector', moduleOf(source), fixture('demo.pcap')]);
    expect(status).toBe(2);
    expect(stderr).toMatch(complaint);
    expect(stderr.trimEnd()).not.toContain('\n');
  });

  test('refuses a missing file and a folder, and loads nothing that was not named', () => {
    const cwd = join(moduleOf('process.exit(9);', 'index.mjs'), '..');
    expect(cli(['--dissector', 'none.mjs'], { cwd }).stderr).toContain('none.mjs: no such file');
    expect(cli(['--dissector', '.'], { cwd }).stderr).toContain('directory');
    expect(cli([fixture('demo.pcap')], { cwd }).status).toBe(0);
  });

  test.each([
    ['probe', `probe() { throw new Error('no'); }`],
    ['createState', `createState() { throw new Error('no'); }`],
  ])('a %s that throws costs the other protocols nothing', (_, member) => {
    const report = cliReport([
      '--dissector',
      moduleOf(`export default { ${PAIRS}, ${READS}, ${member} };`),
      fixture('demo.pcap'),
    ]);
    expect(report.messages).toEqual(cliReport([fixture('demo.pcap')]).messages);
    expect(alarms(report)).toContain('dissector_failed');
  });
});
