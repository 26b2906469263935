// The values are cut out of the exchanges that Casper's crates made, so each must read as it does in its message.
import { describe, expect, test } from 'vitest';
import { catalog, decode } from '../../../src/api/index.js';
import { cli, fixture } from '../../support/cli.js';
import { join } from '../../support/packets.js';
import { alarms } from '../../support/report.js';
import { allNodes, treeFaults } from '../../support/tree.js';
import { address, clValue, hash, motes, State, u512, vec } from './chain.js';
import { decodeOne, flipped, INVENTED, readVectors, sized, text } from './support.js';

const { exchanges } = readVectors();
const replies = exchanges.map((vector) => ({
  vector,
  bytes: join(vector.response),
  message: decodeOne(vector.response, 'server'),
}));
const transactions = exchanges.filter(({ asked }) => asked.Version1);
/** After the header of the request. */
const transactionOf = ({ request }) => join(request).subarray(9);

function bare(type: string, bytes, options = {}) {
  const messages = decode(join(bytes), { as: `casper.${type}`, options });
  expect(messages).toHaveLength(1);
  return messages[0];
}

const tagIs = (name) => (node) => node.children?.[0]?.display === name;
const named =
  (name, test = (_node) => true) =>
  (node) =>
    node.name === name && test(node);
const payloadOf =
  (type, test = (_node) => true) =>
  (node, vector, message) =>
    vector.response_type === type && node === message.tree.at(-1) && test(node);

/** Where a value of each type lies in a reply, and how many of that field's first bytes are not part of it. */
const PLACES = {
  Deploy: [named('transaction', tagIs('Deploy')), 1],
  DeployHeader: [named('header', (node) => node.children[0].name === 'account' && node.children[0].length < 35)],
  ExecutableDeployItem: [named('session', (node) => node.children[0].length === 1)],
  Transaction: [named('transaction')],
  TransactionV1: [named('transaction', tagIs('Version1')), 1],
  TransactionV1Payload: [named('payload', (node) => node.children?.[1]?.name === 'initiator_addr')],
  TransactionHash: [named('transaction_hash', (node) => node.length === 33)],
  Approval: [named('approval', (node) => node.length < 100)],
  RuntimeArgs: [named('named')],
  CLValue: [named('stored_value', tagIs('CLValue')), 1],
  CLType: [named('ret')],
  Key: [named('base_key')],
  URef: [named('main_purse')],
  PublicKey: [named('public_key', (node) => node.length === 33)],
  EntityAddr: [named('entity_addr', (node) => node.length === 33)],
  StoredValue: [named('stored_value')],
  Account: [(node) => node.name === 'value' && node.children?.[0]?.name === 'account_hash'],
  Contract: [(node) => node.name === 'value' && node.children?.[0]?.name === 'contract_package_hash'],
  ContractPackage: [(node) => node.name === 'value' && node.children?.[0]?.name === 'access_key'],
  AddressableEntity: [(node) => node.name === 'value' && node.children?.[0]?.name === 'package_hash'],
  Package: [(node) => node.name === 'value' && node.children?.[0]?.name === 'versions'],
  BidKind: [(node) => node.children?.[0]?.name === 'stored_value_tag' && tagIs('BidKind')(node), 1],
  MerkleProof: [named('merkle_proof')],
  TrieMerkleProof: [named('total_balance_proof')],
  Trie: [payloadOf('GetTrieFullResult', (node) => node.children !== undefined)],
  Block: [named('block')],
  BlockV1: [named('block', tagIs('Version1')), 1],
  BlockHeader: [payloadOf('BlockHeader')],
  BlockHeaderV1: [payloadOf('BlockHeader', tagIs('Version1')), 1],
  BlockBody: [payloadOf('BlockBody')],
  BlockSignatures: [named('block_signatures')],
  ExecutionResult: [payloadOf('ExecutionResult')],
  Effects: [named('effects')],
  Transfer: [named('transfer', (node) => node.children[0].length === 1)],
  'bincode.Deploy': [payloadOf('Deploy')],
  'bincode.BlockHeader': [payloadOf('BlockHeaderV1')],
  'bincode.BlockBody': [payloadOf('BlockBodyV1')],
  'bincode.BlockSignatures': [payloadOf('BlockSignaturesV1')],
  'bincode.DeployMetadata': [payloadOf('ExecutionResultV1')],
  ...Object.fromEntries(
    `BlockWithSignatures TransactionWithExecutionInfo SpeculativeExecutionResult GlobalStateQueryResult
      DictionaryQueryResult BalanceResponse NodeStatus`
      .split(/\s+/)
      .map((type) => [type, [payloadOf(type)]]),
  ),
};

test.each(Object.keys(PLACES))('casper.%s reads as it does in a message', (type) => {
  const [isPlace, skipped = 0] = PLACES[type];
  const found = replies.flatMap(({ vector, bytes, message }) =>
    allNodes(message.tree)
      .filter((node) => isPlace(node, vector, message))
      .map((node) => ({ node, bytes })),
  );
  expect(found.length).toBeGreaterThan(0);
  for (const { node, bytes } of found.slice(0, 5)) {
    const message = bare(type, bytes.subarray(node.offset + skipped, node.offset + node.length), INVENTED);
    expect([message.type, alarms(message), treeFaults(message)]).toEqual([type, [], []]);
    const leaves = (nodes, start) =>
      allNodes(nodes)
        .filter((it) => !it.children && it.offset >= start)
        .map((it) => [it.offset - start, it.value]);
    expect(leaves(message.tree, 0)).toEqual(leaves([node], node.offset + skipped));
  }
});

test('every type is tested here', () => {
  const untested = catalog().types.filter(
    ({ name, about }) =>
      name.startsWith('casper.') && !about.includes('bytes of a CLValue') && !(name.slice(7) in PLACES),
  );
  expect(untested.map(({ name }) => name)).toEqual(['casper.DictionaryValue']);
});

describe('a transaction', () => {
  test('of version 1 needs no flag, with or without its tag', () => {
    expect(transactions.length).toBeGreaterThan(0);
    for (const vector of transactions) {
      const bytes = transactionOf(vector);
      expect(decode(`${bytes.toString('hex')}\n`)).toMatchObject([
        { type: 'Transaction', info: expect.stringContaining('hash ok') },
      ]);
      expect(decode(bytes.subarray(1))).toMatchObject([{ type: 'TransactionV1', findings: [] }]);
    }
  });

  const [, deploy, v1] = cli([
    '-T',
    'fields',
    '-e',
    'msg.bytes',
    '-Y',
    'msg.number in {27, 29, 31}',
    fixture('casper/node-2.0.3.pcap'),
  ])
    .stdout.split('\n')
    .map((line) => line.slice(18));

  test("that a node accepted is recognised, and a changed one's hash is wrong", () => {
    expect(decode(deploy)).toMatchObject([{ type: 'Transaction', findings: [] }]);
    expect(decode(deploy.slice(2))).toMatchObject([
      { protocol: 'casper', type: 'Deploy', role: 'oneway', findings: [] },
    ]);
    expect(decode(flipped(deploy.slice(2), 49)).map(alarms)).toEqual([['casper.hash_mismatch']]);
  });

  test('on each line is a message of its own, also after one that is cut short', () => {
    const messages = decode([deploy, v1.slice(0, 400), v1].join('\n'));
    expect(messages.map((it) => [it.length, alarms(it).length > 0])).toEqual([
      [deploy.length / 2, false],
      [200, true],
      [v1.length / 2, false],
    ]);
  });

  test('on the command line fails a gate when its hash is wrong', () => {
    const input = `${flipped(deploy, 50).toString('hex')}\n`;
    expect(cli(['--fail-on', 'error'], { input })).toMatchObject({
      status: 1,
      stdout: expect.stringContaining('hash_mismatch'),
    });
    expect(
      cli(['--as', 'casper.Transaction', '--require', 'msg.type == "Transaction" && casper.ttl == "30m"'], { input })
        .status,
    ).toBe(0);
  });

  test('gives the hash of its header or payload, when that is all there is', () => {
    expect(bare('DeployHeader', deploy.slice(2, 224)).info).toContain(`hash ${deploy.slice(224, 288)}`);
    const { offset, length } = bare('Transaction', v1).tree.find((node) => node.name === 'payload');
    expect(bare('TransactionV1Payload', join(v1).subarray(offset, offset + length)).info).toContain(
      `hash ${v1.slice(54, 118)}`,
    );
  });
});

describe('a merkle_proof', () => {
  const keys = [1, 2].map((byte) => join('06', address(byte)));
  const state = new State(keys.map((key, index) => [key, motes(index + 5)]));
  const other = new State(keys.map((key) => [key, motes(6)]));

  test('gives its value and its root, and is not called ok', () => {
    const { info, findings } = bare('MerkleProof', vec([state.proof(keys[0])]));
    expect([info, findings]).toEqual([
      `balance-01010101… = CLValue U512 5, 1 proof to the root ${state.root.toString('hex')}`,
      [],
    ]);
  });

  test.each([
    ['no proof', 'MerkleProof', vec([])],
    ['two roots', 'MerkleProof', vec([state.proof(keys[0]), other.proof(keys[1])])],
    ['another value', 'GlobalStateQueryResult', join(motes(9), vec([state.proof(keys[0])]))],
  ])('with %s is at fault', (_what, type, bytes) => {
    expect(alarms(bare(type, bytes))).toEqual(['casper.bad_proof']);
  });
});

test('a dictionary item gives its key', () => {
  const { info } = bare('DictionaryValue', join(clValue('07', '03'), sized(address(1)), text('a')));
  expect(info).toBe(`U8 7, dictionary-${hash(address(1), '61').toString('hex')}`);
});

describe("a CLValue's bytes alone", () => {
  test.each([
    ['U512', u512(2_500_000_000), '2500000000'],
    ['String', text('é'), 'é'],
    ['Option<U8>', '00', null],
    ['ByteArray<2>', 'aabb', 'aabb'],
    ['Map<String, List<Tuple2<U8, Bool>>>', vec([join(text('k'), vec(['07 01']))]), [{ key: 'k', value: [[7, true]] }]],
    ['result<unit,u8>', '00 05', { err: 5 }],
  ])('are read as %s', (type, bytes, parsed) => {
    expect(bare(type, bytes)).toMatchObject({ values: { parsed }, findings: [] });
  });

  test.each([
    ['List', 'needs parameters'],
    ['U8<U8>', 'takes no parameters'],
    ['List<U9>', 'U9 is no CLType; did you mean U8'],
    ['Map<U8>', 'expected a comma and another type, not ">"'],
    ['List<U8, U8>', 'expected ">", not ","'],
    ['ByteArray<U8>', 'expected a length'],
    [`${'List<'.repeat(51)}U8${'>'.repeat(51)}`, 'nested more than 50'],
  ])('cannot be read as %s', (type, words) => {
    expect(() => bare(type, '00')).toThrow(words);
  });
});
