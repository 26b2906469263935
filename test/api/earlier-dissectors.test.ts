// Dissectors that were written for 1.0.0, where a member that the kit did not know was the dissector's own.
import { expect, test } from 'vitest';
import { type Dissector, decode } from '../../src/api/index.js';
import { LIMITS } from '../../src/kit/index.js';
import { render } from '../support/report.js';

const withHelper = (name: string, helper: unknown) =>
  ({
    name: 'words',
    byteOrder: 'big',
    [name]: helper,
    probe: () => 'yes',
    frame: () => 2,
    decode(r, message) {
      message.type = this[name][r.u16('word')];
      message.oneway();
    },
  }) as Dissector;
const optionsFor = (dissector: Dissector) => ({ dissectors: [dissector], protocol: 'words', from: 'client' }) as const;

test.each([
  ['types', { 1: 'PING' }],
  ['types', ['NONE', 'PING']],
  ['messageTypes', { 1: 'PING' }],
  ['messageType', { 1: 'PING' }],
  ['type', { 1: 'PING' }],
  ['users', { 1: 'PING' }],
])('a helper named %s, %j, stays a helper', async (name, helper) => {
  const options = { ...optionsFor(withHelper(name, helper)), filter: 'msg.type == "PING"' };
  expect(decode(Buffer.of(0, 1), options).map(({ type }) => type)).toEqual(['PING']);
  expect(await render(Buffer.from('0001'), { ...options, inputFormat: 'hex', redact: true })).toContain('1 message');
});

test.each([
  ['types', { Point: { about: 'a point', read() {} } }, 'types must be a function'],
  ['createTraker', () => ({}), 'did you mean createTracker?'],
])('a mistake in %s is still refused', (name, member, complaint) => {
  expect(() => decode(Buffer.of(0, 1), optionsFor(withHelper(name, member)))).toThrow(complaint);
});

test('every limit that 1.0.0 published is still a number', () => {
  const names = `packetRecordBytes captureInterfaces compressionDepth tunnelDepth fragmentedDatagrams fragmentBytes
    outOfOrderBytesPerStream outOfOrderBytes openStreams tlsHeldBytesPerStream tlsHeldBytes
    tlsSecretWaitSeconds tlsSearchBytes tlsSecrets tlsSessions messageBytes decompressedBytes
    nestingDepth fieldsPerMessage findingsPerMessage openRequests learntIds learntDefinitionBytes
    rememberedSignatures typeBytes filterCharacters traceLineCharacters filterDepth filterPairs
    patternSteps statisticGroups exactLatencies conversationRows ioIntervals viewerMessages viewerBytes
    viewerBytesPerMessage`;
  expect(names.split(/\s+/).filter((name) => typeof LIMITS[name] !== 'number')).toEqual([]);
});
