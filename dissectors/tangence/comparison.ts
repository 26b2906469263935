import type { Comparison } from '../../src/kit/index.js';

/** The registry passes the ids of objects as plain integers. */
const REGISTRY_CALLS = ['method=get_by_id', 'event=object_constructed', 'event=object_destroyed'];

export function comparison(): Comparison {
  return {
    // A response only repeats what its request was about.
    ignored: ['length', 'request_object_id', 'request_member', 'response: object_class'],
    ids: {
      object: {
        fields: ['object_id', 'member_id', '**.$object', ...REGISTRY_CALLS.map((call) => `${call}: arguments`)],
        assignedIn: ['**.$construct.construct_id'],
        perConnection: true,
      },
      class: { fields: ['**.$construct.class_id'], assignedIn: ['**.$class.class_id'], perConnection: true },
      struct: { fields: ['**.$struct_id'], assignedIn: ['**.$struct.struct_id'], perConnection: true },
      cursor: { fields: ['cursor_id'], assignedIn: ['WATCHING_CUSR: cursor_id'], perConnection: true },
    },
  };
}
