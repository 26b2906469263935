import type { ValueTypes } from '../../src/kit/index.js';
import { Connection } from './connection.js';
import { Items } from './items.js';
import { Preview } from './preview.js';
import { value } from './values.js';

/** What `--as` can decode without a message around it. */
export function types(): ValueTypes {
  return {
    'tangence.Item': {
      about: 'One item of any kind, after the meta items that it needs',
      read(r): () => string {
        const preview = new Preview();
        value(new Items(r, new Connection(), 'server', preview), 'value');
        preview.isFinished = true;
        return () => preview.toString();
      },
    },
  };
}
