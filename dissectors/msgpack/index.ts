import { byteSize, msgpack, type ValueFormat } from '../../src/kit/index.js';

export const msgpackFormat: ValueFormat = {
  name: 'msgpack',
  byteOrder: 'big',
  types: () => ({
    msgpack: {
      about: 'Any MessagePack value',
      read(r): string {
        msgpack(r);
        return byteSize(r.position);
      },
    },
  }),
};
