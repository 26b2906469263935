import * as kit from 'binproto-dissect/kit';

const { bytes, defineDissector, ERROR_RESPONSE, fieldsOf, quote, rest, struct, text, u8, u16, u32, u64, when } = kit;

const HEADER_BYTES = 24;
const MAGIC = { client: 0x80, server: 0x81 };
const OPCODES = `GET SET ADD REPLACE DELETE INCR DECR QUIT FLUSH GETQ NOOP VERSION GETK GETKQ APPEND PREPEND STAT SETQ
  ADDQ REPLACEQ DELETEQ INCRQ DECRQ QUITQ FLUSHQ APPENDQ PREPENDQ VERBOSITY TOUCH GAT GATQ`.split(/\s+/);
const STATUSES = ['ok', 'not found', 'exists', 'too large', 'invalid', 'not stored', 'not a number'];
const LONG_KEY = { code: 'memcached.long_key', severity: 'error', about: 'A key is longer than the server takes.' };

const header = struct({
  magic: u8,
  opcode: u8.named(OPCODES),
  key_length: u16,
  extras_length: u8,
  data_type: u8,
  vbucket: when((it) => it.magic !== MAGIC.server, u16),
  status: when((it) => it.magic === MAGIC.server, u16.named(STATUSES)),
  body_length: u32,
  opaque: u32,
  cas: u64,
});
const body = struct({ extras: bytes('extras_length'), key: text('key_length'), value: text(rest) });

export default defineDissector({
  name: 'memcached',
  title: 'memcached binary protocol',
  ports: [11211],
  byteOrder: 'big',
  pairing: 'order',
  findings: [LONG_KEY],
  options: { max_key: { about: 'the longest key, in bytes', default: 250, parse: Number } },
  fields: () => fieldsOf(header, body),

  probe(head, { from }) {
    if (head.u8() !== MAGIC[from] || head.u8() >= OPCODES.length) return 'no';
    const keyAndExtras = head.u16() + head.u8();
    const dataType = head.u8();
    head.skip(2);
    const length = head.u32();
    return dataType === 0 && keyAndExtras <= length && length < 2 ** 24 ? 'yes' : 'no';
  },

  frame(head) {
    head.skip(8);
    return HEADER_BYTES + head.u32();
  },

  decode(r, message) {
    const isRequest = message.from === 'client';
    const members = header.fill(r);
    const { opcode, key_length: keyLength, status } = members;
    message.type = OPCODES[opcode] ?? 'UNKNOWN';
    const pair = `${opcode}:${members.opaque}`;
    // A quiet command is answered only if there is something to say, and STAT once for each statistic.
    if (isRequest) message.request(pair, undefined, message.type.endsWith('Q'));
    else message.response(pair, message.type === 'STAT' && keyLength > 0);

    const { key, value } = body.fill(r, null, { members });
    const outcome = isRequest ? '' : (STATUSES[status] ?? `status ${status}`);
    if (keyLength > message.options.max_key) r.report(LONG_KEY, `the key has ${keyLength} bytes`, 'key');
    if (status) r.report(ERROR_RESPONSE, outcome, 'status');
    message.info = [outcome, key, value && quote(value)].filter(Boolean).join(' ');
  },
});
