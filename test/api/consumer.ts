// A user's program. .ci/installs compiles it strictly against the installed package, and runs it on the demo.
import assert from 'node:assert/strict';
import { compileFilter, decode, dissect, type MessageRecord } from 'binproto-dissect';
import { defineDissector, json } from 'binproto-dissect/kit';

const lines = defineDissector({
  name: 'lines',
  byteOrder: 'big',
  options: { label: { about: 'what Info starts with', default: 'line' } },
  createState: () => ({ count: 0 }),
  probe: (head) => (head.u8() > 0 ? 'maybe' : 'no'),
  frame: (head) => 1 + head.u8(),
  decode(r, message) {
    r.unpack(r.bytes('body', r.u8('length')), json);
    message.info = `${message.options.label.toUpperCase()} ${++message.state.count}`;
  },
});

// One dissector may be built on another.
defineDissector({ ...lines, name: 'wrapped', probe: (head, place) => lines.probe(head, place) });

const [line] = decode(Buffer.from('\x03[1]'), { dissectors: [lines], protocol: 'lines', from: 'client' });
assert.deepEqual([line.info, line.values], ['LINE 1', { length: 3, body: [1] }]);

// @ts-expect-error: the types are real, and not `any`.
assert.equal(line.no_such_key, undefined);

const messages: MessageRecord[] = [];
for await (const message of dissect(process.argv[2])) messages.push(message);
assert.equal(messages.filter(compileFilter('finding.severity == error')).length, 2);
