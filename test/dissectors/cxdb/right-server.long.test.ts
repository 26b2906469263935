// A right server and right clients, in every order that the network allows, must raise no alarm.
import { blake3 } from '@noble/hashes/blake3.js';
import { expect, test } from 'vitest';
import { frame } from '../../support/cxdb.js';
import {
  append,
  attach,
  type Call,
  Capture,
  create,
  directory,
  get,
  head,
  hello,
  type Link,
  last,
  put,
} from './server.js';

/** What a loss or a late start raises in any protocol. */
const OF_THE_CAPTURE = ['tcp.gap', 'truncated'];

interface Client {
  link: Link;
  /** On their way to the server, and on their way back. */
  requests: [Call, number][];
  replies: Buffer[];
}

function simulate(seed: number): Capture {
  let state = seed * 7919;
  const below = (limit: number) => {
    state = (Math.imul(state, 1_664_525) + 1_013_904_223) >>> 0;
    return Math.floor((state / 2 ** 32) * limit);
  };
  const pick = <T>(items: T[]) => items[below(items.length)];
  const chance = (percent: number) => below(100) < percent;
  const [unseenPercent, lossPercent, restartPercent] = [pick([0, 5, 25]), pick([0, 0, 3]), pick([0, 1, 3])];
  const mostClients = pick([1, 2, 4]);
  const capture = new Capture();
  let clients: Client[] = [];
  const stragglers: [Link, Buffer[]][] = [];
  // As in a test suite, each run of the server gets the same keys again.
  let keys = 0;

  function anyCall(): Call {
    const { contexts, turns, blobs } = capture.server;
    if (contexts === 0 || chance(8)) return create(chance(50) ? below(turns.length + 1) : 0);
    const context = 1 + below(contexts);
    const chain = capture.server.chain(context);
    const blob = pick([...blobs.values()]);
    const kind = below(10);
    if (kind < 5) {
      const parent = chance(30) ? ((chance(70) ? chain.at(-1) : pick(chain))?.id ?? 0) : 0;
      return append(context, `text ${below(40)}`, { parent, key: chance(70) ? `key ${keys++}` : '' });
    }
    if (kind < 6) return head(context);
    if (kind < 8) return last(context, pick([0, 1, 2, 5]), chance(50));
    if (kind < 9 || !blob) return put(blob && chance(40) ? directory({ blob }) : Buffer.from(`blob ${below(6)}`));
    return turns.length > 0 && chance(50) ? attach(1 + below(turns.length), blake3(blob)) : get(blake3(blob));
  }

  function step({ link, requests, replies }: Client): void {
    const action = below(3);
    if (action === 0 && requests.length + replies.length < 3) {
      const call = anyCall();
      requests.push([call, link.request(call, chance(lossPercent))]);
    } else if (action === 1 && requests.length > 0) {
      const [call, id] = requests.shift();
      replies.push(frame(call.type, id, call.serve(link.server, link.session)));
    } else if (replies.length > 0) link.send('server', replies.shift(), chance(lossPercent));
  }

  for (let count = pick([0, 0, 20]); count > 0; count--) capture.unseen(anyCall());
  for (let steps = 0; steps < 400; steps++) {
    if (chance(unseenPercent)) capture.unseen(anyCall());
    if (chance(unseenPercent / 5)) capture.server.sessions++;
    if (chance(restartPercent) && chance(50)) {
      // The machine is gone, so nothing closes its connections. Replies that had left it may still arrive.
      for (const { link, replies } of clients) if (replies.length > 0) stragglers.push([link, replies]);
      clients = [];
      keys = 0;
      capture.restart();
      for (let count = pick([0, 0, 3, 30]); count > 0; count--) capture.unseen(anyCall());
    }
    if (stragglers.length > 0 && chance(5)) {
      const [link, replies] = stragglers.shift();
      for (const reply of replies) link.send('server', reply);
    }
    if (clients.length === 0 || (clients.length < mostClients && chance(10))) {
      const link = capture.connect();
      clients.push({ link, requests: chance(70) ? [[hello(), link.request(hello())]] : [], replies: [] });
    }
    const client = pick(clients);
    step(client);
    if (client.requests.length + client.replies.length === 0 && chance(10)) {
      client.link.close();
      clients = clients.filter((each) => each !== client);
    }
  }
  if (chance(40)) capture.packets.splice(0, below(capture.packets.length / 2));
  return capture;
}

test('a right server raises no warning or error', async () => {
  const first = Number(process.env.PROPERTY_SEED ?? 1);
  const notes = new Set<string>();
  for (let seed = first; seed < first + Number(process.env.PROPERTY_RUNS ?? 300); seed++) {
    const { findings, summary } = await simulate(seed).report();
    const alarms = findings.filter(({ severity, code }) => severity !== 'note' && !OF_THE_CAPTURE.includes(code));
    expect
      .soft(
        alarms.map(({ code, message, text }) => `#${message} ${code}: ${text}`),
        `seed ${seed}`,
      )
      .toEqual([]);
    expect(summary.messages).toBeGreaterThan(20);
    for (const { code } of findings) notes.add(code);
  }
  // The runs did reach the model's doubtful paths.
  expect([...notes]).toEqual(expect.arrayContaining(['cxdb.restart_assumed', 'cxdb.stale_parent', 'tcp.gap']));
});
