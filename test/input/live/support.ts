// Servers, clients and relays on loopback ports and Unix sockets of the test's own.
import { once } from 'node:events';
import { connect, createServer, type Server, type Socket } from 'node:net';
import { onTestFinished } from 'vitest';
import { type RunOptions, run } from '../../../src/api/index.js';
import { startCli } from '../../support/cli.js';
import { getHead, headReply } from '../../support/cxdb.js';

const ignore = () => {};

/** Listens until the test ends, and gives the address as `--relay` takes it. */
export async function listen(server: Server, path?: string, host = '127.0.0.1'): Promise<string> {
  server.on('connection', (socket) => {
    socket.on('error', ignore);
    sockets.add(socket);
  });
  const sockets = new Set<Socket>();
  onTestFinished(() => {
    server.close();
    for (const socket of sockets) socket.destroy();
  });
  await once(server.listen(path ? { path } : { host, port: 0, backlog: 4096 }), 'listening');
  return path ? `unix:${path}` : `${host}:${server.address().port}`;
}

export function serve(onSocket: (socket: Socket) => void, path?: string): Promise<string> {
  return listen(createServer({ allowHalfOpen: true }, onSocket), path);
}

/** Answers each 24-byte GET_HEAD, and closes when the client does. */
export function answerHeads(socket: Socket): void {
  let held = Buffer.alloc(0);
  socket.on('end', () => socket.end());
  socket.on('data', (bytes) => {
    const replies: Buffer[] = [];
    for (held = Buffer.concat([held, bytes]); held.length >= 24; held = held.subarray(24))
      replies.push(headReply(held.readBigUInt64LE(8)));
    socket.write(Buffer.concat(replies));
  });
}

export const portOf = (address: string) => Number(address.split(':').at(-1));

export function dial(address: string): Socket {
  const place = address.startsWith('unix:') ? { path: address.slice(5) } : { host: '127.0.0.1', port: portOf(address) };
  const socket = connect({ ...place, allowHalfOpen: true }).on('error', ignore);
  onTestFinished(() => void socket.destroy());
  return socket;
}

/** Reads so many bytes, and leaves the rest. */
export async function take(socket: Socket, length: number): Promise<Buffer> {
  const parts: Buffer[] = [];
  for (let missing = length; missing > 0; ) {
    const part = socket.readableLength > 0 ? socket.read(Math.min(missing, socket.readableLength)) : socket.read(0);
    if (part) missing -= parts[parts.push(part) - 1].length;
    else await once(socket, 'readable');
  }
  return Buffer.concat(parts);
}

/** All that is still to come, and `fin` or the code of the error that ended it. */
export function rest(socket: Socket): Promise<{ bytes: Buffer; end: string }> {
  return new Promise((resolve) => {
    const parts: Buffer[] = [];
    const finish = (end: string) => resolve({ bytes: Buffer.concat(parts), end });
    if (socket.errored || socket.readableEnded) finish(socket.errored?.code ?? 'fin');
    socket.on('data', (part) => parts.push(part));
    socket.on('end', () => finish('fin')).on('error', (error) => finish(error.code));
    socket.resume();
  });
}

/** A promise, with the function that resolves it. */
export function awaited<T = unknown>() {
  let resolve: (value: T) => void = ignore;
  const promise = new Promise<T>((settle) => {
    resolve = settle;
  });
  return Object.assign(promise, { resolve });
}

/** A relay in this process, whose report is JSON. */
export async function startRelay(relay: string[], options: RunOptions = {}) {
  const controller = new AbortController();
  const chunks: Buffer[] = [];
  const addresses: string[] = [];
  const listening = awaited<void>();
  const outcome = run([], {
    relay,
    format: 'json',
    signal: controller.signal,
    write: (bytes) => chunks.push(Buffer.from(bytes)),
    onRemark(line) {
      const address = /^relaying (\S+)/.exec(line)?.[1];
      if (address && addresses.push(address) === relay.length) listening.resolve();
    },
    ...options,
  });
  const report = async () => {
    await outcome;
    return JSON.parse(Buffer.concat(chunks).toString());
  };
  onTestFinished(() => controller.abort());
  await Promise.race([listening, outcome]);
  const stop = () => {
    controller.abort();
    return report();
  };
  return { address: addresses[0], addresses, stop };
}

/** Waits until the stream has given a match, and gives its first group. */
export function said(stream: NodeJS.ReadableStream, pattern: RegExp): Promise<string> {
  return new Promise((resolve) => {
    let text = '';
    stream.on('data', (more) => {
      text += more;
      const match = pattern.exec(text);
      if (match) resolve(match[1]);
    });
  });
}

/** The built command line as a relay on a free port. Its command tells the port, then runs `script` in sh. */
export async function startCliRelay(target: string, flags: string[] = [], script = 'read -r line') {
  const command = ['sh', '-c', `echo "at $BINPROTO_RELAY $$." >&2; ${script}`];
  const started = startCli([...flags, '--relay', `0=${target}`, '--', ...command]);
  const [address, pid] = (await said(started.child.stderr, /at (\S+ \d+)\./)).split(' ');
  const finish = () => {
    started.child.stdin.end('\n');
    return started.ended();
  };
  return { ...started, address, commandPid: Number(pid), finish };
}

/** A client that sends one request to the relay, and then runs `afterwards` with its socket as `s`. */
export const clientCommand = (afterwards: string) => [
  process.execPath,
  '-e',
  `const s = require('node:net').connect(Number(process.env.BINPROTO_RELAY.split(':')[1]), '127.0.0.1');
   s.write(Buffer.from('${getHead(1).toString('hex')}', 'hex'), () => { ${afterwards} });`,
];
