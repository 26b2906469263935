import { expect, test } from 'vitest';
import { catalog, decode } from '../../../src/api/index.js';
import { codes, render } from '../../support/report.js';
import { treeFaults } from '../../support/tree.js';
import { readVectors } from './support.js';

const { exchanges } = readVectors();
const SEED = Number(process.env.FUZZ_SEED ?? 1);
const SECONDS = Number(process.env.FUZZ_SECONDS ?? 0);
const ROUNDS = 1000;

let state = SEED;
function below(count: number): number {
  state = (Math.imul(state, 1664525) + 1013904223) >>> 0;
  return Math.floor((state / 2 ** 32) * count);
}

/** Small numbers make other tags and counts. The frame's length stays, so that the damage is decoded. */
function damaged(hex: string): Buffer {
  const bytes = Buffer.from(hex, 'hex');
  for (let left = 1 + below(4); left > 0; left--) {
    bytes[4 + below(bytes.length - 4)] = [below(4), below(45), below(256), 0xff][below(4)];
  }
  return below(8) === 0 ? bytes.subarray(0, 16 + below(bytes.length)) : bytes;
}

test('damaged messages raise findings, not exceptions', { timeout: (SECONDS + 120) * 1000 }, async () => {
  const deadline = Date.now() + SECONDS * 1000;
  const raised = new Set();
  for (let round = 0; round < ROUNDS || Date.now() < deadline; round++) {
    const vector = exchanges[below(exchanges.length)];
    const from = below(4) === 0 ? 'client' : 'server';
    const bytes = damaged(from === 'client' ? vector.request : vector.response);
    const options = { 'casper.signatures': round % 8 === 0 ? 'verify' : 'skip' };
    const settings = { protocol: 'casper', from, options } as const;
    const place = `seed ${SEED}, from the ${from}: ${bytes.toString('hex')}`;
    const findings = [];
    const messages = decode(bytes, { ...settings, onFinding: (finding) => findings.push(finding) });
    findings.push(...messages.flatMap((message) => message.findings));
    expect(codes({ findings }), place).not.toContain('dissector_failed');
    expect(messages.flatMap(treeFaults), place).toEqual([]);
    for (const code of codes({ findings })) raised.add(code);
    if (round % 10 > 0) continue;
    // With no tree the same faults are found.
    const listed = await render(bytes, {
      ...settings,
      inputFormat: 'raw',
      format: 'fields',
      columns: ['finding.code'],
    });
    expect(listed.split(/[\n,]/).filter(Boolean), place).toEqual(messages.flatMap(codes));
  }
  expect([...raised]).toEqual(
    expect.arrayContaining(['malformed', 'unknown_type', 'truncated', 'casper.hash_mismatch', 'casper.bad_cl_value']),
  );
});

test('so do damaged payloads, read as any bare type', () => {
  const types = catalog().types.filter(
    ({ name, about }) => name.startsWith('casper.') && !about.includes('as in casper.'),
  );
  for (let round = 0; round < ROUNDS; round++) {
    const vector = exchanges[below(exchanges.length)];
    const fitting = types.find(({ name }) => name === `casper.${vector.response_type}`);
    const { name } = fitting ?? types[below(types.length)];
    // The payload follows the echo, and 18 bytes of lengths, version, error and type.
    const bytes = damaged(vector.response).subarray(vector.request.length / 2 + 18);
    const messages = decode(bytes, { as: name, options: { 'casper.signatures': 'skip' } });
    const place = `seed ${SEED}, as ${name}: ${bytes.toString('hex')}`;
    expect(messages.flatMap(codes), place).not.toContain('dissector_failed');
    expect(messages.flatMap(treeFaults), place).toEqual([]);
  }
});
