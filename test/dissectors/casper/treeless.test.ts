// A run that records no field passes over a known echo and a proof's slots. It must say all that a full run says.
import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { printable } from '../../../src/base/printable.js';
import { fixture } from '../../support/cli.js';
import { join, pcapFile } from '../../support/packets.js';
import { codes, render, report } from '../../support/report.js';
import { Talk } from '../../support/traffic.js';
import { address, answer, atRoot, getItem, motes, State, vec } from './chain.js';
import { readVectors, u32 } from './support.js';

function captureOf(exchanges) {
  const talk = new Talk({ port: 7779 });
  for (const [request, reply] of exchanges) talk.send('client', join(request)).send('server', join(reply), 60_000);
  return pcapFile(talk.close().packets);
}

/** Each message's type, Info and codes. */
async function treeless(capture): Promise<string[]> {
  const text = await render(capture, { format: 'fields', columns: ['msg.type', 'msg.info', 'finding.code'] });
  return text.split('\n').slice(0, -1);
}

test.each([
  ['a real node', readFileSync(fixture('casper/node-2.0.3.pcap'))],
  ['faults', readFileSync(fixture('casper/faults.pcap'))],
  ['a lossy link', readFileSync(fixture('casper/lossy-link.pcap'))],
  ["the crates' values", captureOf(readVectors().exchanges.map(({ request, response }) => [request, response]))],
])('says the same as the full report of %s', async (_what, capture) => {
  const { messages } = await report(capture);
  const expected = messages.map((it) => [it.type, printable(it.info), codes(it)].join('\t'));
  expect(await treeless(capture)).toEqual(expected);
});

describe("a proof's slots", () => {
  const keys = [1, 2, 3].map((byte) => join('06', address(byte)));
  const state = new State(keys.map((key) => [key, motes(5)]));
  const proof = state.proof(keys[1]);
  // The first step is a node with two slots, after the count of steps, a tag, the hole and the count of slots.
  const countAt = keys[1].length + motes(5).length + 6;
  const [low, high] = [0, 1].map((index) => proof.subarray(countAt + 4 + 34 * index, countAt + 38 + 34 * index));
  const stray = (index: number, tag = '00') => join(Buffer.of(index), tag, address(0xee));

  async function lastRow(slots: Buffer[], count = slots.length): Promise<string> {
    const rest = count === slots.length ? proof.subarray(countAt + 72) : '';
    const changed = join(proof.subarray(0, countAt), u32(count), Buffer.concat(slots), rest);
    const exchange = answer(getItem(atRoot(state.root), keys[1]), 31, motes(5), vec([changed]));
    return (await treeless(captureOf([exchange]))).at(-1);
  }

  // As in the node's compute_state_hash, which writes each slot, and then the hole, into an array.
  test.each([
    ['in order', [low, high]],
    ['out of order', [high, low]],
    ['with one replaced by a later one', [stray(1), high, low]],
    ['with one at the hole', [low, stray(2), high]],
  ])('lead to the root %s', async (_how, slots) => {
    expect(await lastRow(slots)).toMatch(/1 proof ok\t$/);
  });

  test.each([
    ['casper.bad_proof', [low, high, stray(255)], 3],
    ['casper.bad_proof', [], 0],
    ['unknown_type', [low, stray(3, '02')], 2],
    ['malformed', [low], 2 ** 32 - 1],
  ])('raise %s', async (code, slots, count) => {
    expect((await lastRow(slots, count)).split('\t')[2]).toBe(code);
  });

  test('count towards the limit on fields', async () => {
    expect(await lastRow([...Array(50_000).fill(low), high])).toMatch(/1 proof ok\tlimit_exceeded$/);
  });
});
