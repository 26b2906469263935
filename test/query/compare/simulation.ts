// A CXDB client and server that act out a script, with ids, times and ports of any run's choosing.
import { blake3 } from '@noble/hashes/blake3.js';
import { counted, frame, le32, le64, turn } from '../../support/cxdb.js';
import { join, pcapFile, u8 } from '../../support/packets.js';
import { Talk } from '../../support/traffic.js';

/** Contexts and turns have names, by which later steps refer to them. */
export type Step =
  | { op: 'create'; context: string }
  | { op: 'append'; context: string; turn: string; text: string; version?: number; textKeys?: boolean }
  | { op: 'fork'; context: string; turn: string }
  | { op: 'head'; context: string }
  | { op: 'last'; context: string; limit: number; payloads?: boolean };

/** Each connection's steps. The first connection runs before the others, which may use what it made. */
export type Script = Step[][];

export function random(seed: number): (below: number) => number {
  let state = seed + 1;
  return (below) => {
    state = (Math.imul(state, 1664525) + 1013904223) | 0;
    return Math.floor(((state >>> 0) / 2 ** 32) * below);
  };
}

const str = (text: string) => join(u8(0xa0 | text.length), Buffer.from(text));

/** A ConversationItem with its type, its timestamp, and a user's text. */
function item(text: string, time: number, textKeys = false): Buffer {
  const key = (tag: number) => (textKeys ? str(String(tag)) : u8(tag));
  const timestamp = time < 128 ? u8(time) : join('ce', le32(time).reverse());
  return join('83', key(1), str('user_input'), key(3), timestamp, key(10), '81', key(1), str(text));
}

/** `seed` decides all that differs by nature, and how the connections interleave. */
export function capture(script: Script, seed: number): Buffer {
  const next = random(seed);
  const ids = new Map<string, number>();
  const firstId = 1 + next(1000);
  const idOf = (name: string) => ids.get(name) ?? ids.set(name, firstId + 3 * ids.size + next(3)).get(name);
  const chains = new Map<string, { id: number; payload: Buffer }[]>();
  const chainTo = new Map<string, { id: number; payload: Buffer }[]>();
  const head = (context: string) => {
    const chain = chains.get(context) ?? [];
    return [le64(idOf(context)), le64(chain.at(-1)?.id ?? 0), le32(Math.max(0, chain.length - 1))];
  };
  const type = 'cxdb.ConversationItem';

  function exchange(step: Step): [code: number, request: Buffer[], response: Buffer[]] {
    const chain = chains.get(step.context) ?? [];
    if (step.op === 'create') return [2, [le64(0)], head(step.context)];
    if (step.op === 'head') return [4, [le64(idOf(step.context))], head(step.context)];
    if (step.op === 'fork') {
      chains.set(step.context, chainTo.get(step.turn));
      return [3, [le64(idOf(step.turn))], head(step.context)];
    }
    const context = le64(idOf(step.context));
    if (step.op === 'last') {
      const items = chain.map(({ id, payload }, depth) => {
        const whole = turn(payload, { type, version: 3 });
        return join(
          le64(id),
          le64(chain[depth - 1]?.id ?? 0),
          le32(depth),
          step.payloads ? whole : whole.subarray(0, -4 - payload.length),
        );
      });
      const shown = items.slice(-step.limit);
      return [6, [context, le32(step.limit), le32(Number(step.payloads ?? false))], [le32(shown.length), ...shown]];
    }
    const payload = item(step.text, next(2) ? next(100) : next(2 ** 30), step.textKeys);
    chains.set(step.context, [...chain, { id: idOf(step.turn), payload }]);
    chainTo.set(step.turn, chains.get(step.context));
    const request = [
      context,
      le64(0),
      turn(payload, { type, version: step.version ?? 3 }),
      counted(`key ${next(1e6)}`),
    ];
    return [5, request, [context, le64(idOf(step.turn)), le32(chain.length), Buffer.from(blake3(payload))]];
  }

  const packets: Buffer[] = [];
  const firstPort = 20_000 + next(20_000);
  const connections = script.map((steps, index) => ({
    steps: [...steps],
    talk: new Talk({ clientPort: firstPort + index }),
    requestId: next(50),
  }));
  for (let open = connections; open.length > 0; open = open.filter(({ steps }) => steps.length > 0)) {
    const connection = open[open[0] === connections[0] ? 0 : next(open.length)];
    const [code, request, response] = exchange(connection.steps.shift());
    const id = ++connection.requestId;
    connection.talk.send('client', frame(code, id, ...request)).send('server', frame(code, id, ...response));
    packets.push(...connection.talk.packets.splice(0));
  }
  return pcapFile(packets);
}

/** Few texts, so that many requests and whole connections look alike. */
export function randomScript(next: (below: number) => number): Script {
  let names = 0;
  const pick = <T>(items: T[]) => items[next(items.length)];
  const shared = { contexts: [], turns: [] };
  return Array.from({ length: 1 + next(5) }, (_, index) => {
    const own = index === 0 ? shared : { contexts: [], turns: [] };
    return Array.from({ length: 2 + next(12) }, (): Step => {
      const [contexts, turns] = [
        [...own.contexts, ...shared.contexts],
        [...own.turns, ...shared.turns],
      ];
      const choice = own.contexts.length === 0 ? 0 : next(10);
      const name = `n${names++}`;
      if (choice <= 1) {
        own.contexts.push(name);
        return choice === 1 && turns.length > 0
          ? { op: 'fork', context: name, turn: pick(turns) }
          : { op: 'create', context: name };
      }
      if (choice <= 3) return { op: 'head', context: pick(contexts) };
      if (choice === 4) return { op: 'last', context: pick(contexts), limit: 1 + next(3), payloads: next(2) === 0 };
      own.turns.push(name);
      return { op: 'append', context: pick(own.contexts), turn: name, text: pick(['a', 'b', 'c']) };
    });
  });
}
