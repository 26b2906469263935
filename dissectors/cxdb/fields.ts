import { type FieldType, type FieldTypes, fieldsOf } from '../../src/kit/index.js';
import { REPLIES, REQUESTS } from './messages.js';
import { CONVERSATION_ITEM, DIRECTORY, namesIn } from './payload/schemas.js';
import { MESSAGE_TYPES, type Options } from './protocol.js';

/** The header is read by hand, since each of its fields affects the next. A test holds these to it. */
const HEADER: FieldTypes = { len: 'integer', msg_type: MESSAGE_TYPES, flags: 'integer', req_id: 'integer' };

export function fields({ registry }: Options): FieldTypes {
  const layouts = [...Object.values(REQUESTS), ...Object.values(REPLIES)].flatMap((body) => body.layouts);
  const types = new Map<string, FieldType>(Object.entries({ ...HEADER, ...fieldsOf(...layouts) }));
  const registered = [...(registry?.types.values() ?? [])].flatMap((versions) => [...versions.values()]);
  // A payload may put any value under a tag, also under a name that the frame uses.
  for (const name of namesIn([CONVERSATION_ITEM, DIRECTORY, ...registered])) types.set(name, 'data');
  return Object.fromEntries(types);
}
