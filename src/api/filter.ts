import type { MessageRecord } from '../output/records/record.js';
import { compileFilter as compile } from '../query/filter/index.lazy.js';
import { fieldCatalog } from './catalog.js';
import { createRegistry, type ProtocolOptions } from './options.js';
import { messageOf } from './record-message.js';

/** A display filter as a predicate on the messages of `dissect`, `decode` or a JSON report. Throws InputError. */
export function compileFilter(text: string, options: ProtocolOptions = {}): (message: MessageRecord) => boolean {
  const filter = compile(text, fieldCatalog(createRegistry(options)));
  return (record) => filter.matches(messageOf(record, filter));
}
