import { createHash } from 'node:crypto';
import { mkdirSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { blake3 } from '@noble/hashes/blake3.js';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { run } from '../../src/api/index.js';
import { safeFileName } from '../../src/output/files/file-name.js';
import { fixture, scratchFolder } from '../support/cli.js';
import { pcapFile } from '../support/packets.js';
import { SCRIPTED, scriptBytes, scriptedCapture, streamInTwoParts } from '../support/scripted.js';
import { Talk } from '../support/traffic.js';

const contents = (folder) =>
  Object.fromEntries(readdirSync(folder).map((name) => [name, readFileSync(join(folder, name), 'latin1')]));
const suffix = (content) => createHash('sha256').update(content).digest('hex').slice(0, 12);

async function remarksOf(input, options) {
  const remarks = [];
  await run([input], { ...options, onRemark: (line) => remarks.push(line) });
  return remarks;
}

describe('--export-objects', () => {
  const exportTo = (folder, objects, options = {}) =>
    remarksOf(scriptedCapture([{ objects }]), { ...SCRIPTED, ...options, exportObjects: folder });

  test.each(['fstree-upload.pcap', 'basic-session.pcap'])(
    "each object of %s has the hash that CXDB's peers gave it",
    async (name) => {
      const folder = join(scratchFolder(), 'new/folder');
      await run([fixture(`cxdb/${name}`)], { exportObjects: folder });
      const names = readdirSync(folder);
      expect(names.length).toBeGreaterThan(3);
      for (const each of names)
        expect(Buffer.from(blake3(readFileSync(join(folder, each)))).toString('hex')).toBe(each.split('.')[0]);
    },
  );

  test('-Y chooses the messages', async () => {
    const folder = scratchFolder();
    const input = scriptedCapture([{ objects: [['a', '1']] }, { objects: [['b', '2']] }]);
    await run([input], { ...SCRIPTED, exportObjects: folder, filter: 'msg.number == 2' });
    expect(contents(folder)).toEqual({ b: '2' });
  });

  test('other content gets another name, the same content is skipped, and a second run adds nothing', async () => {
    const folder = scratchFolder();
    writeFileSync(join(folder, 'a.txt'), 'old');
    const objects = ['one', 'two', 'one', 'old'].map((content) => ['a.txt', content]);
    expect(await exportTo(folder, objects)).toEqual([`wrote 2 objects (6 B) to ${folder}; skipped 2 duplicates`]);
    expect(await exportTo(folder, objects)).toEqual([`wrote 0 objects (0 B) to ${folder}; skipped 4 duplicates`]);
    expect(contents(folder)).toEqual({
      'a.txt': 'old',
      [`a-${suffix('one')}.txt`]: 'one',
      [`a-${suffix('two')}.txt`]: 'two',
    });
  });

  test('nothing is written outside the folder, by a name or through a link', async () => {
    const top = scratchFolder();
    const folder = join(top, 'objects');
    mkdirSync(join(folder, 'sub'), { recursive: true });
    writeFileSync(join(top, 'kept'), 'kept');
    symlinkSync(join(top, 'kept'), join(folder, 'link'));
    symlinkSync(join(top, 'absent'), join(folder, `link-${suffix('x')}`));
    const names = ['../up', join(top, 'absolute'), 'sub/inner', 'sub', 'link', '..', ''];
    const [receipt] = await exportTo(
      folder,
      names.map((name) => [name, 'x']),
    );
    expect(receipt).toMatch(/^wrote 7 objects/);
    expect([readdirSync(top), readdirSync(join(folder, 'sub'))]).toEqual([['kept', 'objects'], []]);
    expect(readFileSync(join(top, 'kept'), 'utf8')).toBe('kept');
    expect(readFileSync(join(folder, `link-${suffix('x')}-2`), 'utf8')).toBe('x');
  });

  test("an object does not take a report's name", async () => {
    const folder = scratchFolder();
    await exportTo(folder, [['r.json', 'x']], { reports: [{ format: 'json', path: join(folder, 'r.json') }] });
    expect(contents(folder)).toEqual({ 'r.json': expect.stringContaining('"schema"'), [`r-${suffix('x')}.json`]: 'x' });
  });

  const nameOf = (hint) => Object.values(safeFileName(hint)).join('');

  test.each([
    ['chainspec.toml', 'chainspec.toml'],
    ['C:\\x\\y.txt:stream', 'C__x_y.txt_stream'],
    ['.bashrc', 'object.bashrc'],
    ['-rf', '_rf'],
    ['NUL.tar.gz', '_NUL.tar.gz'],
    ['com1', '_com1'],
    ['end. .', 'end.__'],
    [`${'a'.repeat(999)}.wasm`, `${'a'.repeat(100)}.wasm`],
  ])('%s is named safely', (hint, name) => expect(nameOf(hint)).toBe(name));

  test('any name is safe', () => {
    const piece = fc.oneof(
      fc.constantFrom('.', '..', '/', '\\', '-', ' ', 'con', 'AUX', '.a'),
      fc.string({ unit: 'binary', maxLength: 2 }),
    );
    const property = fc.property(fc.string({ unit: piece, maxLength: 5 }), (hint) => {
      expect(nameOf(hint)).toMatch(/^(?!(con|aux)(\.|$))(?!.*\.\.)\w([\w.-]*[\w-])?$/i);
    });
    fc.assert(property, { seed: 1, numRuns: 2000 });
  });
});

describe('--export-streams', () => {
  test('writes both sides of any stream, by role, however much there is', async () => {
    const folder = scratchFolder();
    const large = Buffer.from(Array.from({ length: 600_000 }, (_, index) => `${index} \n`).join(''));
    const first = new Talk({ port: 80 }).send('client', Buffer.from('GET')).send('server', large, 60_000).close();
    // Without a handshake, the server speaks first.
    const late = new Talk({ port: 25, handshake: false }).send('server', Buffer.from('220 hello'));
    const remarks = await remarksOf(pcapFile([...first.packets, ...late.packets]), { exportStreams: folder });
    const { '0.server.bin': written, ...others } = contents(folder);
    expect(written === large.toString()).toBe(true);
    expect(others).toEqual({ '0.client.bin': 'GET', '1.client.bin': '', '1.server.bin': '220 hello' });
    expect(remarks[0]).toBe(`wrote 2 streams to ${folder}`);
  });

  test('joins the parts of a stream, and replaces what an earlier run or a link left', async () => {
    const [folder, outside] = [scratchFolder(), scratchFolder()];
    writeFileSync(join(outside, 'kept'), 'kept');
    symlinkSync(join(outside, 'kept'), join(folder, '0.client.bin'));
    writeFileSync(join(folder, '0.server.bin'), 'stale');
    await run([streamInTwoParts({ info: 'a' }, { info: 'b' })], { exportStreams: folder });
    const sent = Buffer.concat([scriptBytes({ info: 'a' }), scriptBytes({ info: 'b' })]).toString('latin1');
    expect([contents(folder), contents(outside)]).toEqual([
      { '0.client.bin': sent, '0.server.bin': '' },
      { kept: 'kept' },
    ]);
  });

  test('stops at an input of that name, and leaves nothing unfinished', async () => {
    const folder = scratchFolder();
    const input = join(folder, '0.client.bin');
    const capture = scriptedCapture([{}]);
    writeFileSync(input, capture);
    await expect(run([input], { exportStreams: folder })).rejects.toThrow(/0.client.bin: it is an input/);
    expect(contents(folder)).toEqual({ '0.client.bin': capture.toString('latin1') });
  });
});
