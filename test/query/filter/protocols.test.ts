// Filters whose meaning depends on what a dissector declares.
import { expect, test } from 'vitest';
import { catalog, defineDissector, run } from '../../../src/api/index.js';
import { call, opened } from '../../dissectors/tangence/wire.js';
import { fixture } from '../../support/cli.js';
import { appendTurn } from '../../support/cxdb.js';
import { join, pcapFile } from '../../support/packets.js';
import { render } from '../../support/report.js';
import { Talk } from '../../support/traffic.js';

const count = async (input, filter, options = {}) => (await run([input], { filter, ...options })).summary.messages;
const FAULTS = fixture('cxdb/faults.pcap');

test('a type that no dissector lists is refused, unless a dissector lists none', async () => {
  const own = { name: 'own', byteOrder: 'big', probe: () => 'no', frame: () => 1, decode() {} } as const;
  await expect(count(FAULTS, 'msg.type == "EROR"')).rejects.toThrow('did you mean "ERROR"');
  expect(await count(FAULTS, 'msg.type == "EROR"', { dissectors: [defineDissector(own)] })).toBe(0);
  expect(await count(FAULTS, 'msg.type == "error"')).toBe(2);
  expect(catalog().fields.find(({ name }) => name === 'msg.type').values).toEqual(
    expect.arrayContaining(['GET', 'CALL', 'UNKNOWN']),
  );
});

test("goshire's content encodings are known by name in every layout", async () => {
  const path = fixture('goshire/current-basic.pcap');
  await expect(count(path, 'goshire.content_encoding == jsn')).rejects.toThrow('did you mean "json"');
  const inCapitals = await count(path, 'goshire.content_encoding == BYTES');
  expect([inCapitals, inCapitals > 0]).toEqual([await count(path, 'goshire.content_encoding == 1'), true]);
});

// 3dcccccd is the 32-bit float nearest to 0.1.
test.each([
  ['tangence.arguments', () => opened().send('client', call(1, 'f', '11 3dcccccd'))],
  ['cxdb.payload_bytes.1', () => new Talk().send('client', appendTurn(1, join('81 01 ca 3dcccccd')))],
])('a float32 in %s is shown and matched as 0.1, and keeps its value in JSON', async (field, talk) => {
  const input = pcapFile(talk().packets);
  const filter = `${field} == 0.1`;
  expect(await render(input, { filter, format: 'fields', columns: [field] })).toBe('0.1\n');
  expect(await render(input, { filter, verbose: true })).not.toContain('0.10000000149');
  expect(await render(input, { filter, format: 'ndjson', tree: false })).toContain('0.10000000149011612');
});
