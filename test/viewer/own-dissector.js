// A user's dissector for the viewer's tests: a length, a kind, a serial number and a text.
export default {
  name: 'beacon',
  title: 'Beacon',
  byteOrder: 'big',
  fields: () => ({ length: 'integer', kind: { 1: 'PING', 2: 'ALARM' }, serial: 'integer', place: 'text' }),
  probe: () => 'yes',
  frame: (head) => 1 + head.u8(),
  decode(r, message) {
    const length = r.u8('length');
    r.u8('kind', { 1: 'PING', 2: 'ALARM' });
    r.u64('serial');
    r.text('place', length - 9);
    message.oneway();
    message.type = 'BEACON';
  },
};
