import { expect, test } from 'vitest';
import { run } from '../../src/api/index.js';
import { report } from '../support/report.js';

const CREATE = '080000000200000002000000000000000000000000000000';
const CREATED = '140000000200000002000000000000009b00000000000000000000000000000000000000';

test("-w keeps a log's client and server, though the first whole message is not from the side that began", async () => {
  const log = `recv: ${CREATED.slice(0, 20)}\n${`send: ${CREATE}\n`.repeat(3)}recv: ${CREATED.slice(20)}\n`;
  const chunks: Buffer[] = [];
  await run([Buffer.from(log)], { writePackets: (bytes) => void chunks.push(Buffer.from(bytes)) });
  const { streams } = await report(Buffer.concat(chunks));
  expect(streams).toMatchObject([{ server: '192.0.2.2:9009', client_bytes: 72, server_bytes: 36 }]);
});
