// The rules are those of TrackingCopy::query and of the balance code in casper-storage 2.1.1.
import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { cli, fixture } from '../../support/cli.js';
import { join } from '../../support/packets.js';
import { alarms, report } from '../../support/report.js';
import { allNodes } from '../../support/tree.js';
import * as chain from './chain.js';
import { decodeOne, flipped, get, response, sized, text, u32 } from './support.js';

const { address, answer, atBlock, atHeight, atRoot, block, capture, clValue, getInformation, getItem, hash } = chain;
const { headerAt, LATEST, motes, State, u64, u512, vec, verdict } = chain;

const PUBLIC_KEY = join('01', address(0x77));
const ALICE = hash(Buffer.from('ed25519\0'), address(0x77));
const VERSION = join(u32(2), u32(0), u32(0));
const uref = (byte: number, rights = '00') => join('02', address(byte), rights);
const named = (name: string, key) => join(text(name), key);

const account = join('00', ALICE);
const contract = join('01', address(0xc0));
const wasm = join('01', address(0xc1));
const counter = uref(0x10);
const link = uref(0x11);
const entity = join('11 02', address(0xe0));
const entityName = join('14 02', address(0xe0), hash(text('count')));
const item = (name: string) => join('09', hash(address(0xd0), Buffer.from(name)));
const stored = (name: string, value) => join('00', clValue(join(value, sized(address(0xd0)), text(name)), '15'));
const balance = (purse: number) => join('06', address(purse));
const hold = join('16 00', address(0xaa), u64(5000));
const SEVEN = clValue('07', '03');

const ENTRIES: [Buffer, Buffer][] = [
  [
    account,
    join(
      '01',
      ALICE,
      vec([named('app', contract), named('link', uref(0x11, '07'))]),
      address(0xaa),
      '07',
      vec([]),
      '0101',
    ),
  ],
  [
    contract,
    join(
      '03',
      address(0xc2),
      address(0xc1),
      vec([named('count', uref(0x10, '07')), named('other', link)]),
      vec([]),
      VERSION,
    ),
  ],
  [wasm, join('02', sized('0061736d'))],
  [counter, join('00', SEVEN)],
  [link, join('00', clValue(contract, '0b'))],
  [entity, join('0d', address(3), address(0), VERSION, address(0xbb), '07', vec([]), '010101', '02 00')],
  [entityName, join('11', clValue(uref(0x10, '07'), '0b'), clValue(text('count'), '0a'))],
  [item('a'), stored('a', SEVEN)],
  [item('b'), stored('b', clValue('08', '03'))],
  [balance(0xaa), motes(1000)],
  [balance(0xbb), motes(9000)],
  [hold, motes(300)],
];
const state = new State(ENTRIES);
const forged = new State(
  ENTRIES.map(([key, value]) => [key, key === counter ? join('00', clValue('63', '03')) : value]),
);
const ROOT = atRoot(state.root);

const proofs = (...keys) => vec(keys.map((key) => state.proof(key)));
const result = (request, ...keys) => answer(request, 31, state.value(keys.at(-1)), proofs(...keys));
const count = (at, from = state) => answer(getItem(at, counter), 31, from.value(counter), vec([from.proof(counter)]));
const badProof = (words: string, number = 2) =>
  expect.stringMatching(new RegExp(`^#${number} casper.bad_proof: [^\n]*${words}[^\n]*$`));

describe('an item', () => {
  test.each([
    ['a URef, whatever its rights', uref(0x10, '07'), [], [counter]],
    ['named keys', account, ['app', 'count'], [account, contract, counter]],
    ['a value that is a key', account, ['link', 'count'], [account, link, contract, counter]],
    ['a key that is the end of the path', account, ['link'], [account, link]],
    ["an entity's named key", entity, ['count'], [entity, entityName, counter]],
    ['a named key that is asked for itself', entityName, [], [entityName]],
  ])('is proven through %s', async (_what, key, path, keys) => {
    const info = await verdict([result(getItem(ROOT, key, ...path), ...keys)]);
    expect(info).toMatch(new RegExp(`, ${keys.length} proofs? ok$`));
  });

  test.each([
    ['a proof is of the key uref-10101010…-000, not uref-11111111…-000', link, [], [counter]],
    ['there is no proof of hash-c0c0c0c0…', account, ['app'], [account]],
    ['a proof is of the key uref-10101010…-000, not account-hash', account, ['app', 'count'], [counter]],
    ['a proof is of the key uref-10101010…-000, not hash-c0', account, ['app', 'count'], [account, counter]],
    ['not uref-11111111…-000', contract, ['other'], [contract, counter]],
    ['does not lead on to "gone"', contract, ['gone'], [contract, counter]],
    ['does not lead on to "more"', counter, ['more'], [counter, link]],
    ['with 1 proof left over', link, [], [link, counter]],
    ['not named-key-entity-contract', entity, ['other'], [entity, entityName, counter]],
    ['there is no proof of uref-10', entity, ['count'], [entity, entityName]],
  ])('is not proven by true proofs if %s', async (words, key, path, keys) => {
    expect(await verdict([result(getItem(ROOT, key, ...path), ...keys)])).toEqual(badProof(words));
  });

  test.each([
    ['the value is not the one that is proven, which is CLValue U8 7', forged.value(counter), proofs(counter)],
    ['the value is not the one', join('00', clValue('07', '0f 01000000')), proofs(counter)],
    ['the value comes with no proof', state.value(counter), proofs()],
    ['a proof leads to the state root', forged.value(counter), vec([forged.proof(counter)])],
  ])('is forged: %s', async (words, value, given) => {
    expect(await verdict([answer(getItem(ROOT, counter), 31, value, given)])).toEqual(badProof(words));
  });

  test('has its status in the values, and is not checked with casper.proofs:skip', async () => {
    const exchanges = [count(ROOT), count(LATEST), count(ROOT, forged)];
    const statuses = ({ messages }) =>
      messages.filter((it) => it.response_to).map((it) => it.values.payload.$proof_status);
    expect(statuses(await capture([exchanges]))).toEqual(['ok', 'root not known', 'failed']);
    const skipped = await capture([exchanges], { 'casper.proofs': 'skip' });
    expect([statuses(skipped), skipped.findings]).toEqual([Array(3).fill(undefined), []]);
    expect(skipped.messages[1].info).not.toContain('proof');
  });
});

describe('a dictionary item', () => {
  const bySeed = (name) => get('02', ROOT, '02 03', address(0xd0), '07', text(name));
  const byOwner = (name) => get('02', ROOT, '02 01', address(0xc0), text('prices'), text(name));
  const reply = (request, name, value = SEVEN, proved = name) => [
    answer(request, 35, item(name), '00', value, proofs(item(proved))),
  ];

  test('is proven by the value that the state wraps it in', async () => {
    expect(await verdict(reply(bySeed('a'), 'a'))).toMatch(/1 proof ok$/);
    expect(await verdict([answer(getItem(ROOT, item('a')), 31, '00', SEVEN, proofs(item('a')))])).toMatch(
      /1 proof ok$/,
    );
  });

  test('of a dictionary that is named by its owner is not called ok', async () => {
    expect(await verdict(reply(byOwner('a'), 'a'))).toMatch(/1 proof, dictionary not known$/);
  });

  test('that was not asked for is not called ok with casper.replies:skip either', async () => {
    const { messages, findings } = await capture([reply(bySeed('b'), 'a')], { 'casper.replies': 'skip' });
    expect([messages[1].values.payload.$proof_status, findings]).toEqual(['key not known', []]);
  });

  test('must be the one that was asked for', async () => {
    expect(await verdict(reply(bySeed('b'), 'a'))).toMatch(
      /^#2 casper.reply_mismatch: the reply is about dictionary-[^\n]*$/,
    );
    expect(await verdict(reply(byOwner('b'), 'a'))).toEqual(badProof('the proof is of the item "a", not "b"'));
    expect(await verdict(reply(bySeed('b'), 'b', SEVEN, 'a'))).toEqual(badProof('a proof is of the key dictionary-'));
    expect(await verdict(reply(bySeed('b'), 'b', SEVEN))).toEqual(badProof('the value is not the one'));
  });
});

describe('a balance', () => {
  const ofPurse = get('02', ROOT, '03 02', address(0xaa), '07');
  const ofAlice = get('02', ROOT, '03 03', PUBLIC_KEY);
  const holding = (amount, time = 5000) => join(u64(time), vec([join('00', u512(amount), state.proof(hold))]));
  const reply = (request, total, available, key = balance(0xaa), ...holds) =>
    answer(request, 36, u512(total), u512(available), state.proof(key), vec(holds));

  test.each([700, 850, 1000])('with a hold of 300 may have %i available', async (available) => {
    expect(await verdict([reply(ofPurse, 1000, available, balance(0xaa), holding(300))])).toMatch(/2 proofs ok$/);
  });

  test.each([
    ['the total balance is 0.000002 CSPR, but its proof has 0.000001 CSPR', [2000, 2000]],
    ['a proof is of the key balance-bbbbbbbb…, not balance-aaaaaaaa…', [9000, 9000, balance(0xbb)]],
    ['which is no balance', [300, 300, hold]],
    ['is available, which does not follow', [1000, 1001]],
    ['is available, which does not follow', [1000, 999]],
    ['is available, which does not follow', [1000, 699, balance(0xaa), holding(300)]],
    ['is available, which does not follow', [1000, 400, balance(0xaa), holding(300), holding(300)]],
    ['a hold is 0.0000001 CSPR', [1000, 900, balance(0xaa), holding(100)]],
    ['a proof is of the key balance-hold-', [1000, 700, balance(0xaa), holding(300, 6000)]],
  ])('is forged: %s', async (words, parts) => {
    expect(await verdict([reply(ofPurse, ...parts)])).toEqual(badProof(words));
  });

  test("of an account is ok only once the capture has proven the account's purse", async () => {
    const known = [result(getItem(ROOT, account), account)];
    const another = [reply(ofAlice, 9000, 9000, balance(0xbb))];
    expect(await verdict(another)).toMatch(/1 proof, purse not known$/);
    expect(await verdict([result(getItem(LATEST, account), account)], another)).toMatch(/purse not known$/);
    expect(await verdict(known, [reply(ofAlice, 1000, 1000)])).toMatch(/1 proof ok$/);
    expect(await verdict(known, another)).toEqual(badProof('not balance-aaaaaaaa…', 4));
  });
});

describe('an account, a contract or an entity', () => {
  const bare = (key, proved = key) => join(state.value(key).subarray(1), proofs(proved));
  const ofContract = (byte, withCode) => getInformation(19, ROOT, '00', address(byte), withCode);
  const ofAlice = getInformation(19, ROOT, '01', PUBLIC_KEY, '00');

  test.each([
    [/1 proof ok$/, answer(ofAlice, 41, bare(account))],
    [/2 proofs ok$/, answer(ofContract(0xc0, '01'), 40, address(0xc0), bare(contract), '01', bare(wasm))],
    [/1 proof ok$/, answer(ofContract(0xe0, '01'), 43, entity.subarray(1), bare(entity), '00')],
    [
      /reply_mismatch: the reply is about account-hash/,
      answer(getInformation(19, ROOT, '02', address(9), '00'), 41, bare(account)),
    ],
    [/reply_mismatch: the reply is about hash-c0/, answer(ofAlice, 40, address(0xc0), bare(contract), '00')],
    [
      /reply_mismatch: the reply is about hash-e0/,
      answer(ofContract(0xc0, '00'), 43, entity.subarray(1), bare(entity), '00'),
    ],
    [
      /reply_mismatch: the reply lacks the bytecode/,
      answer(ofContract(0xc0, '01'), 40, address(0xc0), bare(contract), '00'),
    ],
    [/bad_proof: a proof is of the key hash-c0/, answer(ofContract(9, '00'), 40, address(9), bare(contract), '00')],
    [/bad_proof: the value is not/, answer(ofAlice, 41, flipped(bare(account), 40))],
    [
      /bad_proof: the value is not/,
      answer(ofContract(0xc0, '01'), 40, address(0xc0), bare(contract), '01', flipped(bare(wasm), 5)),
    ],
  ])('%s', async (expected, exchange) => {
    expect(await verdict([exchange])).toMatch(expected);
  });
});

describe('the state root', () => {
  const { hash: blockHash } = block(5, state.root);
  const header = headerAt(5, state.root);
  const NAMES = [
    ['height', atHeight(5)],
    ['hash', atBlock(blockHash)],
  ] as const;

  test.each([...NAMES, ['nothing', LATEST] as const])(
    'of a block named by %s is not known without its header',
    async (_by, at) => {
      expect(await verdict([count(at, forged)])).toMatch(/1 proof, root not known$/);
    },
  );

  test.each(NAMES)('of a block named by %s is learnt from another connection', async (_by, at) => {
    expect(await verdict([header], [count(at)])).toMatch(/1 proof ok$/);
    expect(await verdict([header], [count(at, forged)])).toEqual(badProof('of the block', 4));
  });

  test.each(NAMES)('of a block named by %s may be learnt after the proof', async (_by, at) => {
    expect(await verdict([count(at)], [header])).toMatch(/^BlockHeader/);
    expect(await verdict([count(at, forged)], [header])).toEqual(badProof('its reply #2 proves .* as #4 shows', 1));
  });

  test('of a hash holds on any node, and that of a height only on the node that gave it', async () => {
    expect(await verdict([header], 7780, [count(atBlock(blockHash), forged)])).toEqual(badProof('of the block', 4));
    expect(await verdict([header], 7780, [count(atHeight(5), forged)])).toMatch(/root not known$/);
  });

  test('of the latest state is ok if it is that of a known block', async () => {
    expect(await verdict([header], [count(LATEST)])).toMatch(/1 proof ok for height 5$/);
    expect(await verdict([header], [count(LATEST, forged)])).toMatch(/root not known$/);
  });

  test.each([
    ['another block at that height', [headerAt(5, forged.root)]],
    ['a lower tip', [answer(getInformation(10), 24, u64(0), u64(2))]],
    ['a lower uptime', [9, 1].map((seconds) => answer(getInformation(4), 28, u64(seconds)))],
  ])('of a height is forgotten when %s shows that the network has started again', async (_sign, signs) => {
    expect(await verdict([header], signs, [count(atHeight(5), forged)])).toMatch(/^GlobalStateQueryResult/);
  });

  test('counts against the memory budget, past which it is not known, and the run says so', async () => {
    const headers = Array.from({ length: 200 }, (_, index) => headerAt(5 + index, state.root));
    const outcome = async (maxMemory: number) => {
      const { messages, findings } = await capture([[...headers, count(atHeight(5))]], {}, maxMemory);
      return [messages.at(-1).values.payload.$proof_status, findings.map(({ code }) => code)];
    };
    expect(await outcome(1_000_000)).toEqual(['ok', []]);
    expect(await outcome(50_000)).toEqual(['root not known', ['limit_exceeded']]);
  });

  test('is not learnt from a reply that is wrong itself', async () => {
    const wrong = answer(getInformation(0, atHeight(6)), 1, block(5, forged.root).header);
    expect(await verdict([wrong], [count(atHeight(5))])).toMatch(/^#2 casper.reply_mismatch[^\n]*$/);
  });

  test('that is not known must still be one root', async () => {
    const mixed = answer(
      getItem(LATEST, contract, 'count'),
      31,
      forged.value(counter),
      vec([state.proof(contract), forged.proof(counter)]),
    );
    expect(await verdict([mixed])).toEqual(badProof('as the first one does'));
    expect(await verdict([count(atBlock(blockHash))], [count(atBlock(blockHash), forged)])).toEqual(
      badProof('as in #2', 4),
    );
    expect(await verdict([count(atHeight(5)), count(atHeight(5), forged)])).toEqual(badProof('as in #2', 4));
    expect(await verdict([count(atHeight(5))], [count(atHeight(5), forged)])).toMatch(/root not known$/);
  });

  test("that is not known does not hide a proof that was given another's key", async () => {
    const relabelled = join(uref(0x12), state.proof(counter).subarray(counter.length));
    const exchange = answer(getItem(LATEST, uref(0x12)), 31, state.value(counter), vec([relabelled]));
    expect(await verdict([exchange])).toEqual(badProof('do not lead to its key'));
  });
});

describe.each(['node-2.0.3.pcap', 'node-2.0.3-entities.pcap'])('in %s', async (name) => {
  const { messages } = await report(readFileSync(fixture(`casper/${name}`)));
  const proven = messages.filter((it) => it.values.payload?.$proof_status);
  const hexOf = cli(['-T', 'fields', '-e', 'msg.bytes', fixture(`casper/${name}`)]).stdout.split('\n');
  const exchangeOf = ({ number, response_to }): chain.Exchange => [
    join(hexOf[response_to - 1]),
    join(hexOf[number - 1]),
  ];
  const payloadOf = (message) => message.tree.find((node) => node.name === 'payload');

  test("the node's proofs hold without their root too", () => {
    const items = proven.filter((it) => it.values.response_type === 'GlobalStateQueryResult');
    expect(items.length).toBeGreaterThan(4);
    for (const message of items) {
      const [request, reply] = exchangeOf(message);
      // The state identifier of 34 bytes follows the header and the tag of the Get.
      const latest = response(get('02 00', request.subarray(44)), 31, reply.subarray(payloadOf(message).offset));
      const decoded = decodeOne(latest, 'server', { 'casper.proofs': 'verify' });
      expect([alarms(decoded), decoded.values.payload.$proof_status]).toEqual([[], 'root not known']);
    }
  });

  test('a changed bit in any value of a proven reply is an alarm', async () => {
    const blocks = messages.filter((it) => it.values.response_type === 'BlockWithSignatures').map(exchangeOf);
    const changed = proven.flatMap((message) => {
      const [request, reply] = exchangeOf(message);
      const leaves = allNodes([payloadOf(message)]).filter((node) => node.length > 0 && !node.children);
      const some = leaves.filter((_, index) => index < 12 || index % 17 === 0);
      return some.map((node): chain.Exchange => [request, flipped(reply, node.offset + node.length - 1)]);
    });
    const decoded = (await capture([blocks, changed])).messages.filter((it) => it.stream === 1 && it.response_to);
    expect(decoded.length).toBeGreaterThan(100);
    expect(decoded.filter((it) => alarms(it).length === 0).map((it) => it.info)).toEqual([]);
  });
});
