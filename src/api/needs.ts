import type { Needs } from '../engine/index.js';

type Wanted = Needs['fields'];

/** The union of what the outputs and filters read. */
export function joinNeeds(all: readonly Partial<Needs>[]): Needs {
  return {
    fields: union(all.map(({ fields }) => fields)),
    searched: union(all.map(({ searched }) => searched)),
    info: all.some(({ info }) => info),
    objects: all.some(({ objects }) => objects),
  };
}

function union(all: readonly (Wanted | undefined)[]): Wanted {
  const names = new Set(all.flatMap((fields) => (typeof fields === 'object' ? [...fields] : [])));
  return all.includes('all') ? 'all' : names.size > 0 ? names : 'none';
}
