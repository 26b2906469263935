import { describe, expect, test } from 'vitest';
import * as goshire from '../dissectors/goshire/wire.js';
import * as tangence from '../dissectors/tangence/wire.js';
import { getHead, headReply, noise, putBlob } from '../support/cxdb.js';
import { pcapFile } from '../support/packets.js';
import { alarms, codes, report } from '../support/report.js';
import { Talk } from '../support/traffic.js';
import { play, reportOn, SAMPLES } from './protocols.js';

const [CXDB, GOSHIRE, , TANGENCE] = SAMPLES;
const ofClosing = ({ findings }) => findings.filter(({ code }) => /^request_(dropped|abandoned)$/.test(code));

describe.each(SAMPLES)('$name', (sample) => {
  test.each([
    ['Q1 A1 Q2 Q3 sF cF', 'request_dropped', /^the server closed the connection 2\.0 ms after #/],
    ['Q1 A1 Q2 Q3 sR', 'request_dropped', /^the server reset/],
    ['Q1 A1 Q2 Q3 cF sF', 'request_abandoned', /^the client closed/],
    ['Q1 A1 Q2 Q3 cR', 'request_abandoned', /^the client reset/],
    ['Q1 A1 Q2 Q3 cF', 'request_abandoned', /^the client closed/],
    // The client has only half closed, since it goes on reading.
    ['Q1 Q2 Q3 cF A1 sF', 'request_dropped', /^the server closed/],
    ['Q1 Q2 Q3 cF A1 cR', 'request_abandoned', /^the client reset/],
  ])('%s is %s, on the first open request', async (script, code, text) => {
    const result = await reportOn(sample, script);
    const { number } = result.messages.filter(({ role }) => role === 'request').at(-2);
    const severity = code === 'request_dropped' ? 'error' : 'warning';
    expect(ofClosing(result)).toMatchObject([{ code, severity, stream: 0, message: number }]);
    expect(ofClosing(result)[0].text).toMatch(text);
    expect(result.findings.filter(({ code }) => code === 'unanswered_request')).toMatchObject([
      { message: number, text: `2 requests had no response: #${number} ${sample.type}, #${number + 1} ${sample.type}` },
    ]);
  });

  test.each([
    ['a client that half-closes and gets its answer', 'Q1 A1 Q2 cF A2 sF', []],
    ['a half-closed client that is still getting answers', 'Q1 Q2 cF A1', ['unanswered_request']],
    ['a capture that simply ends', 'Q1 A1 Q2', ['unanswered_request']],
    ['a response that was lost in a gap', 'Q1 A1 Q2 (A2) sF cF', []],
    ['a response that was lost before the client left', 'Q1 A1 Q2 (A2) cF sF', []],
  ])('%s is no alarm', async (_, script, expected) => {
    expect(codes(await reportOn(sample, script)).filter((code) => /^(request|unanswered)_/.test(code))).toEqual(
      expected,
    );
  });

  test('a request is dropped although an earlier response was lost', async () => {
    const result = await reportOn(sample, 'Q1 A1 Q2 (A2) Q3 A3 Q4 sF cF');
    expect(ofClosing(result)).toMatchObject([{ code: 'request_dropped', message: result.messages.length }]);
  });

  test('a request is dropped in a capture that began late', async () => {
    const talk = sample.open();
    talk.packets.length = 0;
    const result = await report(pcapFile(play(talk, sample, 'Q1 A1 Q2 sF cF').packets), { protocol: sample.name });
    expect(ofClosing(result)).toMatchObject([{ code: 'request_dropped', message: 3 }]);
  });
});

test('one direction alone proves nothing', async () => {
  const talk = new Talk({ handshake: false });
  expect(codes(await report(pcapFile(play(talk, CXDB, 'Q1 (A1) Q1 cF').packets)))).toEqual([]);
});

test('a request that crossed the close is dropped, and the text says so', async () => {
  const talk = play(new Talk(), CXDB, 'Q1 A1 sF Q2 sR');
  expect(ofClosing(await report(pcapFile(talk.packets)))).toMatchObject([
    { code: 'request_dropped', text: 'the server closed the connection before #3 GET_HEAD reached it' },
  ]);
});

test("a dropped request's own error is named as the reason", async () => {
  const talk = new Talk().send('client', putBlob(1, noise(10), noise(32)));
  const [dropped] = ofClosing(await report(pcapFile(play(talk, CXDB, 'sF cF').packets)));
  expect(dropped.text).toMatch(/own error \(cxdb\.hash_mismatch\)/);
});

test.each(['cF sF', 'sF cF'])("the server's own request is no alarm with %s", async (script) => {
  const talk = tangence.opened().send('server', tangence.message(0x0a, tangence.int(1)));
  const result = await report(pcapFile(play(talk, TANGENCE, script).packets));
  expect(codes(result)).toContain('unanswered_request');
  expect(ofClosing(result)).toEqual([]);
});

test.each(['cF sF', 'sF cF'])('a request that was answered in part is no alarm with %s', async (script) => {
  const talk = GOSHIRE.open()
    .send('client', goshire.request('current', { accept: 1 }))
    .send('server', goshire.response('current', { txnStatus: 1 }));
  expect(codes(await report(pcapFile(play(talk, GOSHIRE, script).packets)))).toEqual([]);
});

describe.each([CXDB, GOSHIRE])('an id of $name', (sample) => {
  const duplicates = ({ messages }) =>
    messages.filter(({ role }) => role === 'request').map((message) => codes(message).join());

  test('that is in flight is a duplicate', async () => {
    const result = await reportOn(sample, 'Q1 Q2 Q1 Q1 A1 A2 A1 A1');
    expect(duplicates(result)).toEqual(['', '', 'duplicate_request_id', 'duplicate_request_id']);
  });

  test('is found among many in flight', async () => {
    const many = Array.from({ length: 30 }, (_, index) => `Q${index + 1}`).join(' ');
    expect(alarms(await reportOn(sample, `${many} A2 Q2 Q3`))).toEqual(['duplicate_request_id']);
  });

  test.each(['Q1 A1 Q1 A1', 'Q2 A2 Q1 (A1) Q1 A1'])('may come again after its response: %s', async (script) => {
    expect(codes(await reportOn(sample, script))).not.toContain('duplicate_request_id');
  });
});

test('an id is no duplicate while its response is on the way', async () => {
  const reply = headReply(1);
  const talk = new Talk().send('client', getHead(1)).send('server', reply.subarray(0, 20)).send('client', getHead(1));
  expect(alarms(await report(pcapFile(talk.send('server', reply.subarray(20)).packets)))).toEqual([]);
});
