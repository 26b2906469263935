// What a node answers to each request is from its binary_port.rs, in casper-node 2.0.3.
import { describe, expect, test } from 'vitest';
import { cli, scratchFile } from '../../support/cli.js';
import { join } from '../../support/packets.js';
import { codes } from '../../support/report.js';
import {
  address,
  answer,
  atBlock,
  atHeight,
  block,
  capture,
  getInformation,
  headerAt,
  LATEST,
  u64,
  u512,
  vec,
  verdict,
} from './chain.js';
import { decodeOne, get, readVectors, response, sized, UPTIME } from './support.js';

const { exchanges } = readVectors();
const ROOT = address(9);
const FIVE = block(5, ROOT);
const mismatch = (text: string, number = 2) => `#${number} casper.reply_mismatch: ${text}`;
const unsigned = (height = 5, era = 3) => join('01', FIVE.hash, u64(height), u64(era), address(4), vec([]));
const reward = (era: number, switchBlock = address(8)) => join(u512(1), u64(era), '0a', switchBlock);
const getReward = (...era) => getInformation(16, ...era, '00 00');

describe('the type of a reply', () => {
  const isBlamed = (bytes) =>
    decodeOne(bytes, 'server', { 'casper.replies': 'verify' }).findings.some((it) => it.field === 'response_type');
  const typed = exchanges.filter((it) => it.response_type);

  test('is right in each exchange that the crates made', () => {
    expect(typed.filter((it) => isBlamed(it.response)).map((it) => it.response_type)).toEqual([]);
  });

  test('is wrong if it is Uptime, for any other request', () => {
    const blamed = exchanges.map((it) => isBlamed(response(it.request, 28, u64(1))));
    expect(blamed).toEqual(
      exchanges.map((it) => 'Uptime' in (it.asked.Information ?? {})).map((isUptime) => !isUptime),
    );
  });

  test('may be none only where a node can lack the thing', async () => {
    expect(await verdict([answer(getInformation(0, atHeight(5)), null)])).toMatch(/^nothing for/);
    expect(await verdict([answer(UPTIME, null)])).toContain(mismatch('the reply has neither a payload nor an error'));
  });

  test('is none with an error', async () => {
    const both = sized(sized(UPTIME), '0100 0200 01 1c', sized(u64(1)));
    expect(await verdict([[UPTIME, both]])).toBe(mismatch('the reply has both the error NotFound and a payload'));
  });

  test('that is wrong is the only finding, and nothing is called ok', async () => {
    const { messages } = await capture([[answer(get('00 0100', sized(address(1))), 1, FIVE.header)]]);
    expect([codes(messages[1]), messages[1].info]).toEqual([
      ['casper.reply_mismatch'],
      expect.not.stringContaining('ok'),
    ]);
  });
});

test.each([
  ['the height is 5, not 6 as the request asked', answer(getInformation(0, atHeight(6)), 1, FIVE.header)],
  ['the height is 5, not 6 as the request asked', answer(getInformation(1, atHeight(6)), 16, FIVE.whole, unsigned())],
  ['the height is 4, not 5 as in the block', answer(getInformation(1, LATEST), 16, FIVE.whole, unsigned(4))],
  ['the era is 2, not 3 as in the block', answer(getInformation(1, LATEST), 16, FIVE.whole, unsigned(5, 2))],
  ['the block ends no era, but the request asked for a switch block', answer(getInformation(15), 1, FIVE.header)],
  ['the era is 4, not 3 as the request asked', answer(getReward('01 00', u64(3)), 37, reward(4))],
])('%s', async (text, exchange) => {
  expect(await verdict([exchange])).toBe(mismatch(text));
  const skipped = await capture([[exchange]], { 'casper.replies': 'skip' });
  expect(codes(skipped)).not.toContain('casper.reply_mismatch');
});

test.each([
  ['the era is 4, not 3 as in the block at height 5', (era) => answer(getReward('01', atHeight(5)), 37, reward(era))],
  ['the era is 4, not 3 as in the block', (era) => answer(getReward('00'), 37, reward(era, FIVE.hash))],
  ['the era is 4, not 3 as in the block', (era) => answer(get('00 0300', sized(FIVE.hash)), 7, unsigned(5, era))],
])('once the block is known: %s', async (text, exchange) => {
  expect(await verdict([exchange(4)])).not.toContain('mismatch');
  expect(await verdict([headerAt(5, ROOT)], [exchange(3)])).not.toContain('mismatch');
  expect(await verdict([headerAt(5, ROOT)], [exchange(4)])).toBe(mismatch(text, 4));
});

test('a block with no signature is noted, and no signature is called ok', async () => {
  const { messages } = await capture([[answer(getInformation(1, atBlock(FIVE.hash)), 16, FIVE.whole, unsigned())]]);
  expect(messages[1]).toMatchObject({
    info: expect.stringMatching(/hash ok$/),
    findings: [{ code: 'casper.unsigned', severity: 'note' }],
  });
});

test('the verdict on a reply is not that on the transaction in its echo', () => {
  const { response: bytes } = exchanges.find((it) => it.response_type === 'SpeculativeExecutionResult');
  expect(decodeOne(bytes, 'server').info).not.toMatch(/ ok/);
});

test('a wrong reply fails a gate on the command line', () => {
  const [request, reply] = answer(getInformation(0, atHeight(6)), 1, FIVE.header);
  const dump = scratchFile('exchange.txt', `> ${request.toString('hex')}\n< ${reply.toString('hex')}\n`);
  expect(cli(['--fail-on', 'error', dump])).toMatchObject({ status: 1, stdout: expect.stringContaining('not 6') });
});
