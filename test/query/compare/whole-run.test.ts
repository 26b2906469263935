// What a comparison sees beyond single exchanges: findings, pools of connections, and the forms of a stored baseline.
import { gzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { run } from '../../../src/api/index.js';
import { fixture } from '../../support/cli.js';
import { getHead, headReply, noise, putBlob, putBlobReply } from '../../support/cxdb.js';
import { pcapFile } from '../../support/packets.js';
import { render, report } from '../../support/report.js';
import { Talk } from '../../support/traffic.js';

const session = (name: string) => fixture(`sessions/${name}.pcap`);
const pcap = (...talks: Talk[]) => pcapFile(talks.flatMap(({ packets }) => packets));
const compare = (inputs, baseline, options = {}) => run([inputs].flat(), { baseline, failOnDiff: true, ...options });
const stored = async (input, format: 'json' | 'ndjson' = 'json') => Buffer.from(await render(input, { format }));

describe('findings', () => {
  const waiting = () => new Talk().send('client', getHead(1)).send('server', headReply(1)).send('client', getHead(2));
  const hungUp = () => {
    const talk = waiting();
    talk.packets.push(talk.packet('server', { flags: 0x11 }));
    return pcap(talk);
  };

  test('a hang-up fails where the baseline only ended, but not the other way round', async () => {
    const worse = await compare(hungUp(), pcap(waiting()));
    expect(worse.diff).toMatchObject({ same: 2, findings: [{ code: 'request_dropped', baseline: 0, current: 1 }] });
    expect(worse.gates).toMatchObject([{ passed: false, text: '2 the same, and 1 new finding' }]);
    expect((await compare(pcap(waiting()), hungUp())).gates[0].passed).toBe(true);
  });

  test('a stream that could not be decoded is not the same as none', async () => {
    const { gates } = await compare([session('go2'), session('be-all')], session('go'));
    expect(gates).toMatchObject([{ passed: false, offenders: [{ text: 'finding undecoded_stream: 0 → 1' }] }]);
  });

  test.each(['table', 'markdown'] as const)('%s names them', async (format) => {
    expect(await render(hungUp(), { baseline: pcap(waiting()), format })).toContain('finding request_dropped: 0 → 1');
  });

  test('those of messages that -Y hides do not count', async () => {
    expect((await compare(hungUp(), pcap(waiting()), { filter: 'msg.number < 3' })).gates[0].passed).toBe(true);
  });

  test('a report holds them, also with its keys sorted', async () => {
    const faults = fixture('cxdb/faults.pcap');
    const { findings, messages, ...rest } = await report(faults);
    for (const baseline of [
      await stored(faults),
      Buffer.from(JSON.stringify({ findings, messages, ...rest }, null, 1)),
    ]) {
      const { diff, gates } = await compare(faults, baseline);
      expect([diff.findings, gates[0].passed]).toEqual([[], true]);
      expect(diff.notes.join()).not.toContain('not compared');
    }
    expect((await compare(hungUp(), await stored(pcap(waiting())))).gates[0].passed).toBe(false);
  });

  test('NDJSON does not hold them all, and a note says so', async () => {
    const { diff, gates } = await compare(hungUp(), await stored(hungUp(), 'ndjson'));
    expect([gates[0].passed, diff.notes]).toEqual([
      true,
      [expect.stringMatching(/\(request_dropped\) are not compared/)],
    ]);
  });
});

describe('a pool', () => {
  /** Each list is a connection, and each number a blob that it stores. */
  const pool = (connections: number[][], ports: number[] = []) =>
    pcap(
      ...connections.map((blobs, index) => {
        const talk = new Talk({ clientPort: 50_000 + index, port: ports[index] });
        for (const id of blobs)
          talk.send('client', putBlob(id, noise(9, `${id}`))).send('server', putBlobReply(id, noise(9, `${id}`)));
        return talk;
      }),
    );
  const before = pool([
    [1, 2, 3],
    [4, 5, 6],
  ]);

  test.each([
    [
      [
        [1, 5, 3],
        [4, 2, 6],
      ],
    ],
    [
      [
        [1, 2, 3, 6],
        [4, 5],
      ],
    ],
    [
      [
        [1, 4],
        [2, 5],
        [3, 6],
      ],
    ],
    [[[1, 4, 2, 5, 3, 6]]],
  ])('may spread its requests as %j', async (connections) => {
    const { diff, gates } = await compare(pool(connections), before);
    expect([diff.same, diff.changes, gates[0].passed]).toEqual([6, [], true]);
    expect(diff.notes).toEqual([expect.stringMatching(/^Matched on another connection/)]);
  });

  test('does not hide a request that changed, or came twice', async () => {
    expect(
      (
        await compare(
          pool([
            [1, 5, 3],
            [4, 2, 7],
          ]),
          before,
        )
      ).diff,
    ).toMatchObject({ same: 5, changed: 1 });
    expect(
      (
        await compare(
          pool([
            [1, 5, 3],
            [4, 2, 6, 1],
          ]),
          before,
        )
      ).diff,
    ).toMatchObject({ same: 6, added: 1 });
  });

  test('does not excuse another order on one connection, or another server', async () => {
    expect(
      (
        await compare(
          pool([
            [2, 1, 3],
            [4, 5, 6],
          ]),
          before,
        )
      ).diff,
    ).toMatchObject({ added: 1, removed: 1 });
    const [a, b] = [
      [
        [1, 2, 3],
        [4, 5, 6],
      ],
      [
        [1, 2, 3, 6],
        [4, 5],
      ],
    ].map((each) => pool(each, [9009, 9010]));
    expect((await compare(b, a, { protocol: 'cxdb' })).diff).toMatchObject({ added: 1, removed: 1 });
  });
});

describe('a compressed baseline', () => {
  test.each(['json', 'ndjson'] as const)('may be %s', async (format) => {
    expect((await compare(session('go2'), gzipSync(await stored(session('go'), format)))).diff.same).toBe(6);
  });

  test('may be a capture from a pipe', async () => {
    const capture = pcap(new Talk().send('client', getHead(1)).send('server', headReply(1)));
    async function* piped() {
      yield gzipSync(capture);
    }
    expect((await compare(capture, piped())).diff.same).toBe(1);
  });

  test('is refused if it is cut short', async () => {
    const cut = gzipSync(await stored(session('go'), 'ndjson')).subarray(0, -8);
    await expect(compare(session('go'), cut)).rejects.toThrow(/ends inside its gzip data/);
  });
});
