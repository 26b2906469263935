import { spawnSync } from 'node:child_process';
import { copyFileSync, linkSync, readdirSync, readFileSync, statSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { OUTPUT_FORMATS, run } from '../../src/api/index.js';
import { BIN, fixture, scratchFolder } from '../support/cli.js';
import { render } from '../support/report.js';

const CAPTURE = fixture('cxdb/spec-hello.pcap');
const json = (...paths) => ({ reports: paths.map((path) => ({ format: 'json', path })) });

test('every format is written in one pass, each as it is alone and without colour', async () => {
  const folder = join(scratchFolder(), 'new/folder');
  const options = { failOn: 'note', statistics: ['types'], columns: ['msg.type'] } as const;
  const reports = OUTPUT_FORMATS.map((format) => ({ format, path: join(folder, format) }));
  await render(CAPTURE, { ...options, reports, quiet: true, color: true, width: 40 });
  expect(readdirSync(folder)).toEqual(OUTPUT_FORMATS.toSorted());
  for (const { format, path } of reports)
    expect(readFileSync(path, 'utf8'), format).toBe(await render(CAPTURE, { ...options, format }));
});

describe('a report', () => {
  test('appears only when it is whole, and a run that fails leaves the old one', async () => {
    const folder = scratchFolder();
    const path = join(folder, 'r.json');
    writeFileSync(path, 'old');
    async function* breaking() {
      yield readFileSync(fixture('cxdb/basic-session.pcap'));
      expect(readFileSync(path, 'utf8')).toBe('old');
      throw new Error('the source broke');
    }
    await expect(run([breaking()], { ...json(path), writePackets: join(folder, 'out.pcapng') })).rejects.toThrow(
      'the source broke',
    );
    expect([readdirSync(folder), readFileSync(path, 'utf8')]).toEqual([['r.json'], 'old']);
  });

  test('keeps the link and the mode of the file that it replaces, whose name may be long', async () => {
    const folder = scratchFolder();
    const target = join(folder, 'r'.repeat(255));
    writeFileSync(target, 'old', { mode: 0o600 });
    symlinkSync(target, join(folder, 'link'));
    await run([CAPTURE], json(join(folder, 'link')));
    expect([JSON.parse(readFileSync(target, 'utf8')).schema, statSync(target).mode & 0o777]).toEqual([1, 0o600]);
  });

  const mayMount = spawnSync('unshare', ['-rm', 'true']).status === 0;
  test.runIf(mayMount).each([
    ['a writable folder', ':'],
    ['a read-only folder', 'mount --bind box box && mount -o remount,bind,ro box'],
  ])('goes to a file that is bind-mounted in %s', (_, prepare) => {
    const cwd = scratchFolder();
    writeFileSync(join(cwd, 'host.json'), 'old '.repeat(10_000));
    const script = `mkdir box && touch box/r.json && ${prepare} && mount --bind host.json box/r.json && exec "$@"`;
    const command = [process.execPath, BIN, CAPTURE, '--report', 'json=box/r.json'];
    const { status } = spawnSync('unshare', ['-rm', 'sh', '-c', script, 'sh', ...command], { cwd });
    expect([status, readdirSync(join(cwd, 'box'))]).toEqual([0, ['r.json']]);
    expect(JSON.parse(readFileSync(join(cwd, 'host.json'), 'utf8')).schema).toBe(1);
  });

  test.each([
    ['a folder', '.', /it is a directory/],
    ['a name with a slash at its end', 'new/', /give the name of a file/],
    ['a path through a file', 'file/r.json', /cannot write .*r.json: a /],
  ])('cannot be %s', async (_, name, advice) => {
    const folder = scratchFolder();
    writeFileSync(join(folder, 'file'), '');
    await expect(run([CAPTURE], json(join(folder, 'fine.json'), `${folder}/${name}`))).rejects.toThrow(advice);
    expect(readdirSync(folder)).toEqual(['file']);
  });
});

describe.each([
  ['--report', json],
  ['-w', (path) => ({ writePackets: path })],
])('%s never replaces', (_, output) => {
  test.each([
    ['an input', 'cxdb/spec-hello.pcap', (path) => [[path], {}]],
    ['a key log', 'cxdb/tls-12-chacha20.keylog', (path) => [[CAPTURE], { keyLogs: [path] }]],
    [
      'the cxdb.registry file',
      'cxdb/registry-bundle.json',
      (path) => [[CAPTURE], { options: { 'cxdb.registry': path } }],
    ],
  ])('%s, under any name', async (use, original, using) => {
    const folder = scratchFolder();
    const path = join(folder, 'file');
    copyFileSync(fixture(original), path);
    symlinkSync(path, join(folder, 'soft'));
    linkSync(path, join(folder, 'hard'));
    const [inputs, options] = using(path);
    for (const name of ['file', 'soft', 'hard', './file', 'absent/../file'])
      await expect(run(inputs, { ...options, ...output(`${folder}/${name}`) }), name).rejects.toThrow(`it is ${use}`);
    expect(readFileSync(path).equals(readFileSync(fixture(original)))).toBe(true);
  });

  test('another output, though neither exists yet', async () => {
    const folder = scratchFolder();
    symlinkSync(folder, join(folder, 'again'));
    const { reports = [], ...others } = output(join(folder, 'again/out'));
    const options = { ...others, reports: [...json(join(folder, 'out')).reports, ...reports] };
    await expect(run([CAPTURE], options)).rejects.toThrow('it is another output');
    expect(readdirSync(folder)).toEqual(['again']);
  });
});
