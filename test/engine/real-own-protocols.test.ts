// Dissectors as a new user wrote them, on recordings of real servers, through the built command line.
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { parse } from 'yaml';
import { cli, fixture, scratchFolder } from '../support/cli.js';
import { alarms, codes } from '../support/report.js';

const own = (name: string) => fixture(`own/${name}`);
const reportOf = (dissector: string, ...args: string[]) =>
  JSON.parse(cli(['--dissector', dissector, '-T', 'json', '--no-tree', ...args]).stdout);

test('a PostgreSQL session that was joined in the middle is paired from its first query', () => {
  const result = reportOf(own('pgsql.mjs'), own('pgmid.pcap'));
  let query = null;
  for (const { role, number, response_to } of result.messages) {
    if (role === 'request') query = number;
    if (role === 'response') expect([number, response_to]).toEqual([number, query]);
  }
  expect(query).toBe(29);
  expect(codes(result)).toContain('pairing_assumed');
  expect(alarms(result)).toEqual([]);
});

describe('PostgreSQL that changes to TLS', () => {
  function dissector(): string {
    const path = join(scratchFolder(), 'pgsql.mjs');
    const answer = "message.info = r.text('answer', 1);";
    const source = readFileSync(own('pgsql.mjs'), 'utf8');
    writeFileSync(path, source.replace(answer, `${answer} if (message.info === 'S') message.startsTls();`));
    return path;
  }

  test('is decoded on both sides of the change', () => {
    const { messages, streams, findings } = reportOf(dissector(), own('pg-tls.pcap'), '--keylog', own('pg-tls.keys'));
    expect(messages).toHaveLength(26);
    expect(messages.slice(0, 3).map(({ type, offset }) => `${type}@${offset}`)).toEqual([
      'SSLRequest@0',
      'SSLResponse@0',
      'Startup@8',
    ]);
    expect(messages.filter(({ role, response_to }) => role === 'response' && response_to === null)).toEqual([]);
    expect(streams).toMatchObject([{ protocol: 'pgsql', tls: 'decrypted', layers: ['tls'] }]);
    expect(findings).toEqual([]);
  });

  test('ends at the change when there is no key', () => {
    const result = reportOf(dissector(), own('pg-tls.pcap'));
    expect(result.messages).toHaveLength(2);
    expect(result.streams).toMatchObject([{ protocol: 'pgsql', tls: 'encrypted' }]);
    expect(codes(result)).toEqual(['tls.no_keys']);
  });
});

test('a long Redis reply is one message, completed by its last packet', () => {
  const { messages, findings } = reportOf(own('resp.mjs'), own('long-reply.pcap.gz'));
  expect(messages).toMatchObject([{ type: 'LRANGE' }, { length: 658_898, response_to: 1, latency_ms: 4.56 }]);
  expect(findings).toEqual([]);
});

test('a throw names its file and line', () => {
  const { stdout } = cli(['--dissector', own('typo.mjs'), '--protocol', 'x', '--from', 'client'], {
    input: '4f52'.padEnd(30, '0'),
  });
  expect(stdout).toContain('the x dissector failed at typo.mjs:6: foo is not defined');
});

describe('the summary of an unknown protocol', () => {
  test('points to its bytes, and offers its length field as the start of a .ksy', () => {
    const { stderr } = cli([own('pgmid.pcap')]);
    expect(stderr).toContain('-z follow,tcp,hex,0 shows its bytes, and --dissector FILE.ksy');
    // PostgreSQL's length follows a tag of one byte, and counts itself.
    expect(stderr).toContain('a 4-byte big-endian length at offset 1 cuts it into 34 messages');
    expect(parse(/^\{meta.*/m.exec(stderr)[0])).toMatchObject({
      meta: { endian: 'be' },
      seq: [{ size: 1 }, { id: 'len', type: 'u4' }, { size: 'len - 4' }],
    });
  });

  test("says why a user's dissector turned it down", () => {
    expect(cli(['--dissector', own('resp.mjs'), own('pg-tls.pcap')]).stderr).toContain(
      "stream 0 was turned down by resp: probe says no to the client's first bytes (0000000804d2162f)",
    );
  });
});
