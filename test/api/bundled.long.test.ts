// A consumer bundles the built library into one file, and runs it where neither this package nor node_modules is.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { build } from 'rolldown';
import { expect, test } from 'vitest';
import { cli, fixture, node, ROOT, scratchFile, scratchFolder } from '../support/cli.js';

const FAULTS = fixture('cxdb/faults.pcap');
const COMPRESSED = fixture('cxdb/rich-payloads.pcapng');
const BOXED = fixture('demo.pcap');

const CONSUMER = `
  import { run } from ${JSON.stringify(join(ROOT, 'dist/index.js'))};

  async function output(path, options) {
    const parts = [];
    const { gates } = await run([path], { ...options, write: (bytes) => parts.push(Buffer.from(bytes)) });
    return { text: Buffer.concat(parts).toString(), gates };
  }

  Promise.all([
    output(${JSON.stringify(FAULTS)}, {
      format: 'json',
      filter: 'finding.code matches "^cxdb.hash_mismatch$"',
      failOn: 'error',
      reports: [{ format: 'html', path: 'report.html' }],
    }),
    output(${JSON.stringify(COMPRESSED)}, { format: 'json' }),
    output(${JSON.stringify(BOXED)}, { verbose: true, color: true, width: 100 }),
  ]).then((results) => console.log(JSON.stringify(results)));`;

test.each(['esm', 'cjs'] as const)(
  'bundled as %s, it checks hashes, decompresses and writes every output',
  async (format) => {
    const cwd = scratchFolder();
    const file = join(cwd, format === 'esm' ? 'app.mjs' : 'app.cjs');
    const input = scratchFile('app.mjs', CONSUMER);
    await build({ input, platform: 'node', output: { file, format, codeSplitting: false } });
    const { stdout, stderr } = node([file], { cwd });
    expect(stderr).toBe('');
    const [wrongHash, compressed, boxed] = JSON.parse(stdout);

    expect(JSON.parse(wrongHash.text).messages[0].findings[0]).toMatchObject({ code: 'cxdb.hash_mismatch' });
    expect(wrongHash.gates).toMatchObject([{ passed: false }]);
    expect(compressed.text).toBe(cli(['--json', COMPRESSED]).stdout);
    expect(boxed.text).toContain('┌');
    expect(boxed.text).toContain('\x1b[');

    const page = (html: string) => [/<style>.{1000,}?<\/style>/s.exec(html)?.[0], html.split('<script>')[1]];
    const [style, script] = page(readFileSync(join(cwd, 'report.html'), 'utf8'));
    expect([style, script]).toEqual(page(cli(['-T', 'html', FAULTS]).stdout));
    expect(style).toBeDefined();
    expect(script).toContain('Includes re2js');
    expect(readFileSync(file, 'utf8')).toMatch(/For Zstandard software/);
  },
);

test('the build has the licences of the packages that it carries', () => {
  const text = readFileSync(join(ROOT, 'dist/THIRD-PARTY-LICENSES.txt'), 'utf8');
  for (const name of ['hash-wasm', 'zstddec', '@bitauth/libauth', 're2js', '@noble/hashes', 'chalk'])
    expect(text).toContain(`${name} `);
  expect(text).toContain('For Zstandard software');
});
