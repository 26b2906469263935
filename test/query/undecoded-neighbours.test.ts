import { expect, test } from 'vitest';
import { getHead, headReply, noise } from '../support/cxdb.js';
import { pcapFile } from '../support/packets.js';
import { render, report } from '../support/report.js';
import { Talk } from '../support/traffic.js';

const PORT = 41_234;
const healthy = (port = PORT) =>
  new Talk({ port })
    .send('client', getHead(1))
    .send('server', headReply(1))
    .send('client', getHead(2))
    .send('server', headReply(2))
    .close();
const other = (bytes: Buffer, port = PORT) => new Talk({ port, clientPort: 50_001 }).send('client', bytes).close();
const pcap = (...talks: Talk[]) => pcapFile(talks.flatMap(({ packets }) => packets));

test.each([
  ['after', 1, [healthy(), other(noise(40))]],
  ['before', 0, [other(noise(40)), healthy()]],
])('a broken client %s a healthy one fails the gate, on any port', async (_, stream, talks) => {
  const { findings, gates } = await report(pcap(...talks), {
    failOn: 'warning',
    failIf: ['finding.code == "undecoded_stream"'],
  });
  expect(findings).toMatchObject([{ code: 'undecoded_stream', severity: 'warning', stream }]);
  expect(findings[0].text).toContain(`-d tcp.port==${PORT},cxdb`);
  expect(gates).toMatchObject([{ passed: false }, { passed: false }]);
  expect(await render(pcap(...talks), { format: 'junit', failOn: 'warning' })).toContain(
    '<failure type="undecoded_stream"',
  );
});

test("on the protocol's own port it is reported once", async () => {
  expect((await report(pcap(healthy(9009), other(noise(40), 9009)))).findings).toHaveLength(1);
});

test.each([
  ['another server', other(noise(40), PORT + 1)],
  ['a health check over HTTP', other(Buffer.from('GET /health HTTP/1.1\r\nHost: a\r\n\r\n'))],
  ['a connection without bytes', other(Buffer.alloc(0))],
])('%s is no alarm', async (_, talk) => {
  expect((await report(pcap(healthy(), talk))).findings).toEqual([]);
});
