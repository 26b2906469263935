import { expect, test } from 'vitest';
import { cli, cliReport, fixture } from '../../support/cli.js';
import { pcapFile } from '../../support/packets.js';
import { render } from '../../support/report.js';
import { append, Capture, create, head, hello, last } from './server.js';

const linesOf = async ({ packets }: Capture) =>
  (await render(pcapFile(packets), { statistics: ['cxdb,contexts'], quiet: true })).trimEnd().split('\n');

test('shows forks, branches, turns that were only read, and refused ones', async () => {
  const capture = new Capture().unseen(create(), append(1, 'old'), append(1, 'older'));
  const link = capture.connect().call(append(1, 'a', { key: 'k' }), append(1, 'a', { key: 'k' }), create(3));
  link.call(append(2, 'b'), append(1, 'c', { parent: 3 }));
  capture.unseen(append(2, 'unseen'), append(2, 'read'));
  link.call(last(2, 1), append(2, 'd', { parent: 99 }));
  capture.connect().request(append(1, 'e'));
  expect(await linesOf(capture)).toEqual([
    'ctx 1: not created in the capture; head turn 6, depth 3',
    '  … 2 turns not in the capture',
    '  turn 3    #1   test.Turn v1  5 B  [forks to ctx 2]',
    '  turn 4    #3   test.Turn v1  5 B  [off the chain; same key as turn 3]',
    '  turn 6    #9   test.Turn v1  5 B  [after turn 3]',
    '  no reply  #14  test.Turn v1  5 B',
    '',
    'ctx 2: forked from turn 3 of ctx 1 by #5; head turn 8, depth 5',
    '  turn 5   #7   test.Turn v1  5 B',
    '  … 1 turn not in the capture',
    '  turn 8   #12  test.Turn v1  8 B  [only read]',
    '  refused  #13  test.Turn v1  5 B  [after turn 99]',
  ]);
});

test('keeps the contexts of a restarted server apart', async () => {
  const capture = new Capture();
  capture.connect().call(hello(), create(), head(1));
  capture.restart().connect().call(hello(), create());
  expect(await linesOf(capture)).toEqual([
    'ctx 1 on 10.0.0.2:9009: created by #3; empty',
    '',
    'ctx 1 on 10.0.0.2:9009 after restart 1: created by #9; empty',
  ]);
});

test('is in the JSON report', () => {
  const { contexts } = cliReport([fixture('sessions/parent-foreign.pcap'), '-z', 'cxdb,contexts']).statistics[
    'cxdb,contexts'
  ];
  expect(contexts[1]).toMatchObject({
    context_id: '19',
    head_turn_id: '10',
    turns: [
      { turn_id: '9', text: 'bob 1', off_chain: true },
      { turn_id: '10', parent_turn_id: '8', off_chain: false },
    ],
  });
});

test('is refused under --redact, and when misspelt', () => {
  const file = fixture('sessions/go.pcap');
  expect(cli([file, '-z', 'cxdb,contexts', '--redact'])).toMatchObject({ status: 2, stdout: '' });
  expect(cli([file, '-z', 'cxdb,context'])).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('cxdb,contexts'),
  });
});

test('a filter on context_id keeps the replies to GET_LAST', () => {
  const filter = 'cxdb.context_id == 69 && msg.type == GET_LAST';
  const { messages } = cliReport([fixture('sessions/incident.pcap'), '-Y', filter]);
  const replies = messages.filter(({ role }) => role === 'response');
  expect(replies.length).toBeGreaterThan(0);
  expect(replies).toHaveLength(messages.length / 2);
});
