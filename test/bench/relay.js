// Compares --relay with socat, in one run: the round trip of a small request, and the throughput of large ones.
//   node test/bench/relay.js [SECONDS]      SECONDS is the length of one trial, 1 by default
// The traffic is CXDB, so the relay decodes it and verifies its hashes meanwhile. It exits with 1 if a target is missed.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { connect, createServer } from 'node:net';
import { cpus } from 'node:os';
import { setTimeout as sleep } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import { blake3 } from '@noble/hashes/blake3.js';

const BIN = fileURLToPath(new URL('../../bin/binproto-dissect.js', import.meta.url));
const HOST = '127.0.0.1';
const TRIALS = 5;
const HEADER_BYTES = 16;
const BLOB = Buffer.alloc(2 ** 20, 'some content ');
/** One trial's bytes fit the relay's spool, so that all of them are recorded. */
const BLOBS_PER_TRIAL = 200;
const [GET_HEAD, PUT_BLOB] = [4, 11];

function header(type, id, length) {
  const bytes = Buffer.alloc(HEADER_BYTES);
  bytes.writeUInt32LE(length, 0);
  bytes.writeUInt16LE(type, 4);
  bytes.writeUInt32LE(id, 8);
  return bytes;
}

const HASH = Buffer.from(blake3(BLOB));
const CONTEXT = Buffer.from('0100000000000000', 'hex');
const REPLIES = {
  [GET_HEAD]: Buffer.concat([CONTEXT, CONTEXT, Buffer.alloc(4)]),
  [PUT_BLOB]: Buffer.concat([HASH, Buffer.of(0)]),
};

/** Answers each frame when its last byte has come. */
function answer(socket) {
  const head = Buffer.alloc(HEADER_BYTES);
  let filled = 0;
  let missing = 0;
  socket.on('error', () => {});
  socket.on('data', (bytes) => {
    for (let at = 0; at < bytes.length; ) {
      if (filled < HEADER_BYTES) {
        const copied = bytes.copy(head, filled, at);
        [filled, at] = [filled + copied, at + copied];
        if (filled < HEADER_BYTES) return;
        missing = head.readUInt32LE(0);
      }
      const skipped = Math.min(missing, bytes.length - at);
      [missing, at] = [missing - skipped, at + skipped];
      if (missing > 0) return;
      const type = head.readUInt16LE(4);
      socket.write(Buffer.concat([header(type, head.readUInt32LE(8), REPLIES[type].length), REPLIES[type]]));
      filled = 0;
    }
  });
}

const median = (values) => values.toSorted((a, b) => a - b)[values.length >> 1];

/** The median, in microseconds. */
async function roundTrip(port, seconds) {
  const socket = connect({ host: HOST, port, noDelay: true });
  await once(socket, 'connect');
  const times = [];
  const until = performance.now() + 1000 * seconds;
  let sentAt = 0;
  const ask = () => {
    const request = Buffer.concat([header(GET_HEAD, times.length + 1, CONTEXT.length), CONTEXT]);
    sentAt = performance.now();
    socket.write(request);
  };
  socket.on('data', () => {
    times.push(performance.now() - sentAt);
    if (sentAt < until) ask();
    else socket.end();
  });
  ask();
  await once(socket, 'close');
  return 1000 * median(times);
}

/** In MB/s. */
async function throughput(port) {
  const socket = connect({ host: HOST, port, noDelay: true }).resume();
  await once(socket, 'connect');
  const length = Buffer.alloc(4);
  length.writeUInt32LE(BLOB.length);
  const start = performance.now();
  for (let id = 1; id <= BLOBS_PER_TRIAL; id++) {
    socket.write(Buffer.concat([header(PUT_BLOB, id, HASH.length + 4 + BLOB.length), HASH, length]));
    if (!socket.write(BLOB)) await once(socket, 'drain');
  }
  await once(socket.end(), 'close');
  return (BLOBS_PER_TRIAL * BLOB.length) / 1000 / (performance.now() - start);
}

/** Starts a program, and reads the port that it listens on from its standard error. */
function start(program, args, pattern) {
  const child = spawn(program, args, { stdio: ['ignore', 'inherit', 'pipe'] });
  process.on('exit', () => child.kill());
  return new Promise((resolve, reject) => {
    child.on('error', reject).stderr.on('data', (text) => {
      const port = pattern.exec(text)?.[1];
      if (port) resolve({ child, port: Number(port) });
    });
  });
}

async function compare(seconds) {
  const direct = await start(process.execPath, [process.argv[1], 'serve'], /port (\d+)/);
  const target = `${HOST}:${direct.port}`;
  const socat = await start(
    'socat',
    ['-d', '-d', `TCP-LISTEN:0,bind=${HOST},fork,nodelay`, `TCP:${target},nodelay`],
    /listening on .*:(\d+)/,
  );
  const relay = await start(process.execPath, [BIN, '-q', '--relay', `0=${target}`], /relaying \S+:(\d+) to/);
  const ways = Object.entries({ direct, socat, relay }).map(([name, { port }]) => ({
    name,
    port,
    trips: [],
    rates: [],
  }));
  for (let trial = 0; trial < TRIALS; trial++) {
    for (const { port, trips, rates } of ways) {
      trips.push(await roundTrip(port, seconds));
      rates.push(await throughput(port));
    }
    // The relay's analysis finishes its backlog, which would otherwise slow the next trial of the others.
    await sleep(1000 * seconds);
  }
  relay.child.kill('SIGINT');
  await once(relay.child, 'exit');
  console.log(`${cpus().length} x ${cpus()[0].model}, Node ${process.version}; medians of ${TRIALS} trials`);
  const rows = ways.map(({ name, trips, rates }) => ({ name, trip: median(trips), rate: median(rates) }));
  for (const { name, trip, rate } of rows)
    console.log(
      `${name.padEnd(7)} round trip ${trip.toFixed(1).padStart(7)} µs   throughput ${rate.toFixed(0).padStart(5)} MB/s`,
    );
  const [trip, rate] = ['trip', 'rate'].map((figure) => rows[2][figure] / rows[1][figure]);
  console.log(`relay / socat: round trip ${trip.toFixed(2)} (at most 2), throughput ${rate.toFixed(2)} (at least 0.5)`);
  process.exit(trip <= 2 && rate >= 0.5 ? 0 : 1);
}

if (process.argv[2] === 'serve') {
  const server = createServer({ noDelay: true }, answer).listen(0, HOST, () =>
    console.error(`port ${server.address().port}`),
  );
} else await compare(Number(process.argv[2] ?? 1));
