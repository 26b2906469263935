// CASPER_VECTORS names a gzipped output of the oracle to use in place of the committed one.
import { describe, expect, test } from 'vitest';
import { ERROR_CODES } from '../../../dissectors/casper/error-codes.js';
import { casper } from '../../../dissectors/casper/index.js';
import { alarms } from '../../support/report.js';
import { allNodes, treeFaults } from '../../support/tree.js';
import { differences } from './crate-view.js';
import { converse, decodeOne, hasTrueProof, provenItem, readVectors } from './support.js';

const { names, exchanges } = readVectors(process.env.CASPER_VECTORS);
const fields = casper.fields({ signatures: 'verify', proofs: 'skip' });
const BATCH = 500;

function* faults(vector, request, response) {
  const { length, version, type_tag, id, ...asked } = request.values;
  const { error_code, response_type = null, payload = null } = response.values;
  const envelope = { id, command: type_tag, error_code, response_type };
  for (const [name, value] of Object.entries(envelope)) yield* differences(vector[name], value, name);
  yield* differences(vector.asked, asked, 'request');
  yield* differences(vector.asked, withoutHeader(response.values.request), 'echo');
  yield* differences(vector.answered, payload, response_type ?? 'payload');
  for (const message of [request, response]) yield* [...alarms(message), ...treeFaults(message)];
  if (response.response_to !== request.number) yield 'not paired';

  const nodes = allNodes(response.tree);
  for (const { name } of nodes) if (!(name in fields)) yield `filters don't know ${name}`;
  const shown = new Set(nodes.flatMap((node) => [node.value, node.display]));
  for (const [, word] of JSON.stringify(vector).matchAll(/"([a-z][a-z0-9-]*-[0-9a-f]{64}[-0-9a-f]*)"/g)) {
    if (!shown.has(word)) yield `${word} is not shown`;
  }
}

function withoutHeader({ length, version, type_tag, id, ...body }) {
  return body;
}

describe("the values of Casper's crates", () => {
  const seen = new Map<string, Set<string>>();
  const see = (name, value) => seen.set(name, (seen.get(name) ?? new Set()).add(value));

  test('decode whole, to the last byte, with every hash and signature good', { timeout: 3_600_000 }, async () => {
    for (let first = 0; first < exchanges.length; first += BATCH) {
      const batch = exchanges.slice(first, first + BATCH);
      const messages = await converse(batch.flatMap((vector) => [vector.request, vector.response]));
      expect(messages).toHaveLength(2 * batch.length);
      for (const [index, vector] of batch.entries()) {
        const [request, response] = messages.slice(2 * index);
        expect([...faults(vector, request, response)], `exchange ${vector.id}`).toEqual([]);
        for (const { name, value, display } of allNodes(response.tree)) {
          if (name === 'cl_type') see(name, value?.split('<')[0] ?? display.split('<')[0].replace('"', ''));
          else if (typeof fields[name] === 'object') see(name, display);
        }
      }
    }
  });

  test('use every variant of every enum that the dissector declares', () => {
    const unused = Object.entries(fields)
      .filter(([name, type]) => typeof type === 'object' && name !== 'error_code')
      .flatMap(([name, type]) => Object.values(type).filter((variant) => !seen.get(name)?.has(variant)));
    // The first is newer than the crates that the oracle uses, and the others have no payload in them.
    expect(unused.sort()).toEqual(['RewardsHandling', 'HighestBlockSequenceCheckResult', 'WasmV1Result'].sort());
    const counts = ['response_type', 'key_tag', 'stored_value_tag', 'cl_type'].map((name) => seen.get(name).size);
    expect(counts).toEqual([42, 25, 21, 23]);
  });

  test('are compared closely enough that any changed value would show', () => {
    function* spoilt(value) {
      if (typeof value !== 'object' || value === null) yield `${value}1`;
      for (const [name, member] of Object.entries(typeof value === 'object' ? (value ?? {}) : {})) {
        if (name.startsWith('$')) continue;
        for (const changed of spoilt(member))
          yield Object.assign(Array.isArray(value) ? [...value] : { ...value }, { [name]: changed });
      }
    }
    for (const { response, response_type, answered } of exchanges.slice(0, 300).filter((it) => it.response_type)) {
      for (const payload of spoilt(decodeOne(response, 'server').values.payload)) {
        expect(differences(answered, payload, response_type).next().done).toBe(false);
      }
    }
  });

  test('have the names that the dissector gives', () => {
    expect(ERROR_CODES).toEqual(names.error_code);
    for (const name of ['response_type', 'record_type_tag', 'info_type_tag']) {
      expect(Object.values(fields[name])).toEqual(names[name]);
    }
  });

  test('have proofs that lead to the state root that the crate computes', () => {
    const proved = exchanges.filter(hasTrueProof);
    expect(proved.length).toBeGreaterThan(0);
    for (const vector of proved) {
      const { asked } = vector;
      const message = decodeOne(provenItem(vector), 'server', { 'casper.proofs': 'verify' });
      expect(message.values.payload.merkle_proof[0].$computed_root).toBe(asked.State.state_identifier.StateRootHash);
      expect(alarms(message)).toEqual([]);
    }
  });
});
