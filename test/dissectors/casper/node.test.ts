// Recordings of casper-node 2.0.3. The expected values are what the client sent, and the node's own verdicts.
import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { createRegistry } from '../../../src/api/options.js';
import { Pipeline } from '../../../src/api/pipeline.js';
import { fixture } from '../../support/cli.js';
import { readPcap } from '../../support/packets.js';
import { alarms, report } from '../../support/report.js';
import { allNodes, treeFaults } from '../../support/tree.js';

describe.each(['node-2.0.3.pcap', 'node-2.0.3-entities.pcap'])('%s', async (name) => {
  const capture = readFileSync(fixture(`casper/${name}`));
  const { messages } = await report(capture);
  const healthy = messages.filter((message) => message.stream === 0);
  const payloads = (type) => healthy.filter((it) => it.values.response_type === type).map((it) => it.values.payload);

  test('decodes to the last byte, with no alarm', () => {
    expect(healthy.length).toBeGreaterThan(130);
    expect(healthy.flatMap((message) => [...alarms(message), ...treeFaults(message)])).toEqual([]);
  });

  test("verifies the node's blocks, tries and proofs", () => {
    const verdicts = (type) => healthy.filter((it) => it.values.response_type === type).map((it) => it.info);
    expect(verdicts('BlockWithSignatures')).toEqual(Array(2).fill(expect.stringContaining('hash ok, 1 signature ok')));
    expect(verdicts('GetTrieFullResult')).toEqual(Array(3).fill(expect.stringContaining('hash ok')));
    expect(verdicts('ApprovalsHashes')).toEqual([expect.stringContaining('1 proof ok')]);
    const roots = allNodes(healthy.flatMap((it) => it.tree)).filter((node) => node.name === 'computed_root');
    expect(new Set(roots.map((node) => node.display))).toEqual(new Set(['as asked', 'as in the block']));
  });

  test('shows what became of two transfers', () => {
    const amounts = payloads('Transfers').flatMap((transfers) => transfers.map((it) => [it.transfer_id, it.amount]));
    expect(amounts).toEqual(
      expect.arrayContaining([
        ['42', '12500000000'],
        ['7', '3000000000'],
      ]),
    );
    expect(healthy.find((it) => it.values.response_type === 'BalanceResponse').info).toContain('15.5 CSPR');
    expect(payloads('NodeStatus')).toMatchObject([{ chainspec_name: 'casper-example', protocol_version: '2.0.0' }]);
  });

  test('blames each request that the node refuses, and not its echo', () => {
    const responses = messages.filter((message) => message.stream === 1 && message.role === 'response');
    expect(responses.flatMap(alarms)).toEqual([]);
    expect(responses.map((it) => [it.values.error_code, ...alarms(messages[it.response_to - 1])])).toEqual([
      ['InvalidTransactionHash', 'casper.hash_mismatch'],
      ['InvalidTransactionInvalidApproval', 'casper.bad_signature'],
      ['CommandHeaderVersionMismatch', 'casper.unsupported_version'],
      ['UnsupportedRequest', 'unknown_type'],
      ['UnsupportedRequest', 'unknown_type'],
      ['MalformedCommand', 'trailing_bytes'],
      ['MalformedInformationRequest', 'trailing_bytes'],
      ['TooLittleBytesForRequestHeaderVersion', 'malformed'],
      ['MalformedCommandHeader', 'malformed'],
      ['NoError'],
    ]);
  });
});

test('filters reach into payloads', async () => {
  const capture = readFileSync(fixture('casper/node-2.0.3.pcap'));
  const types = async (filter) => (await report(capture, { filter })).messages.map((it) => it.values.response_type);
  expect(await types('casper.transfer_id == 42')).toEqual([
    'TransactionWithExecutionInfo',
    'ExecutionResult',
    'Transfers',
  ]);
  expect(await types(`casper.base_key == "hash-${'09'.repeat(32)}"`)).toHaveLength(2);
  expect(await types('casper.key_tag == "EraSummary" && casper.error_code == 0')).toEqual(['GlobalStateQueryResult']);
});

test('offers the chainspec and the Wasm module for export, but not from an echo', () => {
  const offered = [];
  const listener = {
    message: ({ objects }) => offered.push(...objects.map(({ name, bytes }) => [name, Buffer.from(bytes)])),
    finding() {},
    streamEnded() {},
  };
  const analysis = new Pipeline(createRegistry({}), {}, listener, { fields: 'none', info: false, objects: true });
  for (const packet of readPcap(readFileSync(fixture('casper/node-2.0.3.pcap')))) {
    analysis.packet({ ...packet, start: 0, end: packet.bytes.length });
  }
  analysis.finish();
  const module = Buffer.from('0061736d010000000104016000000302010005030100010708010463616c6c00000a05010300000b', 'hex');
  const wasm = [expect.stringMatching(/^[0-9a-f]{16}\.wasm$/), module];
  // Once as it is sent, and once as it is fetched.
  expect(offered).toEqual([['chainspec.toml', expect.anything()], ['accounts.toml', expect.anything()], wasm, wasm]);
});
