import type { Needs } from '../engine/index.js';

/** The union of what the outputs and filters read. */
export function joinNeeds(all: readonly Partial<Needs>[]): Needs {
  const wanted = all.map(({ fields }) => fields ?? 'none');
  const names = new Set(wanted.flatMap((fields) => (typeof fields === 'string' ? [] : [...fields])));
  return {
    fields: wanted.includes('all') ? 'all' : names.size > 0 ? names : 'none',
    info: all.some(({ info }) => info),
    objects: all.some(({ objects }) => objects),
  };
}
