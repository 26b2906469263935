import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { cli, fixture, scratchFile, scratchFolder } from '../../support/cli.js';
import { appendTurn } from '../../support/cxdb.js';
import { join, pcapFile, u8 } from '../../support/packets.js';
import { render } from '../../support/report.js';
import { Talk } from '../../support/traffic.js';

const session = (name: string) => fixture(`sessions/${name}.pcap`);
const REGRESSION = { baseline: session('ci-run1'), quiet: true };

/** One append for each map of a text key to a text. */
function appends(...entries: [string, string][]) {
  const str = (text: string) => join('d9', u8(Buffer.byteLength(text)), Buffer.from(text));
  const talk = new Talk();
  for (const [index, [key, text]] of entries.entries())
    talk.send('client', appendTurn(index, join('81', str(key), str(text))));
  return pcapFile(talk.packets);
}

describe('the terminal', () => {
  test('folds the same change, and sets the traffic side by side', async () => {
    const text = await render(session('ci-run2'), REGRESSION);
    expect(text).toContain(`Compared with ci-run1.pcap: 12 added, 13 changed, 2 the same
+ 12 × GET_HEAD added: #5, #9, #13, #17, …
    ctx 71
~ 12 × APPEND_TURN changed: #7, #11, #15, #19, …
    declared_type_version: 3 → 2
    compression: "zstd" → "none"
`);
    expect(text).toMatch(/GET_HEAD +0 → 12 +0 → 720 /);
  });

  test('puts the keys that were sent otherwise on one line', async () => {
    expect(await render(session('py'), { baseline: session('go'), quiet: true })).toMatch(
      /context_metadata.*: keys .*"30" → .*30 \(encoding only\)\n/,
    );
  });

  test('shows two long texts where they part', async () => {
    const [before, after] = ['old', 'new'].map((word) => appends(['k', `${'x'.repeat(200)} ${word}`]));
    expect(await render(after, { baseline: before, quiet: true })).toMatch(/payload_bytes\.k: "…x+ old" → "…x+ new"/);
  });

  test('keeps a few different edits apart, and shows many by an example', async () => {
    const edits = (count: number, word: string) =>
      appends(...Array.from({ length: count }, (_, index): [string, string] => ['k', word + index]));
    const text = (count: number) => render(edits(count, 'b'), { baseline: edits(count, 'a'), quiet: true });
    expect((await text(2)).match(/^~/gm)).toHaveLength(2);
    expect(await text(9)).toMatch(/~ 9 × APPEND_TURN changed: .*the first is shown\n +payload_bytes.k: "a0" → "b0"\n/);
  });
});

test('Markdown has the changes and the table', async () => {
  const text = await render(session('ci-run2'), { ...REGRESSION, format: 'markdown' });
  expect(text).toContain('  - `declared_type_version: 3 → 2`');
  expect(text).toContain('| `GET_HEAD` | 0 → 12 |');
});

test('JUnit has a case for each type, which fails only if the diff is a gate', async () => {
  const junit = (failOnDiff: boolean) => render(session('ci-run2'), { ...REGRESSION, format: 'junit', failOnDiff });
  expect((await junit(true)).match(/<failure type="diff"/g)).toHaveLength(3);
  expect(await junit(false)).toMatch(/name="cxdb APPEND_TURN".*compression: /s);
  expect(await junit(false)).not.toContain('<failure');
});

test.each(['table', 'markdown', 'junit', 'json'] as const)('captured text stays text in %s', async (format) => {
  const hostile = '\x1b[2J\n`<b>]]>\u202e';
  const text = await render(appends([hostile, hostile]), {
    baseline: appends([hostile, 'a']),
    format,
    quiet: true,
    failOnDiff: true,
  });
  expect(text).toContain('payload_bytes.');
  for (const part of ['\x1b', '\u202e', '\n`<b>', ...(format === 'junit' ? ['<b>'] : [])])
    expect(text).not.toContain(part);
});

test('a report whose text only quotes a tag is not taken for a redacted one', async () => {
  const capture = appends(['log', 'the payload was <12 B #3fa9c2d1>']);
  const baseline = Buffer.from(await render(capture, { format: 'json' }));
  expect(await render(capture, { baseline, quiet: true })).toContain('no change, 1 the same');
});

describe('the command line', () => {
  test('passes two runs of one client, with the baseline from a pipe', () => {
    const { status, stdout } = cli(['-q', session('go2'), '--baseline', '-', '--fail-on-diff'], {
      input: readFileSync(session('go')),
    });
    expect(status).toBe(0);
    expect(stdout).toContain('no change, 6 the same');
  });

  test('fails on a change only with --fail-on-diff, and keeps NDJSON clean', () => {
    const args = [session('py'), '--baseline', fixture('sessions/go.1.0.0.json'), '-T', 'ndjson'];
    const { status, stdout, stderr } = cli(args);
    expect([status, stdout.trimEnd().split('\n').length]).toEqual([0, 12]);
    expect(stderr).toContain('client_tag: "gocli" → "pyclient/0.1"');
    expect(cli([...args, '--fail-on-diff']).status).toBe(1);
  });

  test.each([
    [['--baseline', 'absent.pcap'], /cannot read absent.pcap/],
    [['--fail-on-diff'], /needs --baseline/],
    [['--baseline', session('go'), '--diff-ignore', 'a..b'], /give one field/],
  ])('refuses %s', (args, reason) => {
    expect(cli([session('go'), ...args])).toMatchObject({
      status: 2,
      stdout: '',
      stderr: expect.stringMatching(reason),
    });
  });

  test.each(['json', 'ndjson'] as const)('refuses redacted %s, whatever the filter leaves of it', async (format) => {
    const baseline = scratchFile('base', Buffer.from(await render(session('go'), { format, redact: true })));
    for (const filter of ['', 'cxdb.client_tag == "gocli"'])
      expect(cli([session('go'), '--baseline', baseline, '-Y', filter])).toMatchObject({
        status: 2,
        stdout: '',
        stderr: expect.stringMatching(/cannot compare with .*base: it was written with --redact/),
      });
  });

  test('compares what a relay passed on', () => {
    const folder = scratchFolder();
    cli(['-q', session('go2'), '--export-streams', folder]);
    const server = `process.stdin.resume().on('end', () => process.stdout.write(fs.readFileSync(process.argv[1])))`;
    const relayed = (baseline: string) =>
      cli(
        [
          '-q',
          '--relay',
          'stdio',
          '--baseline',
          session(baseline),
          '--fail-on-diff',
          '--',
          process.execPath,
          '-e',
          server,
          `${folder}/0.server.bin`,
        ],
        { input: readFileSync(`${folder}/0.client.bin`) },
      );
    expect([relayed('go').status, relayed('py').status]).toEqual([0, 1]);
  });

  test('writes no report over its baseline', () => {
    const baseline = scratchFile('base.json', readFileSync(fixture('sessions/go.1.0.0.json')));
    expect(cli([session('go'), '--baseline', baseline, '--report', `json=${baseline}`]).status).toBe(2);
  });
});
