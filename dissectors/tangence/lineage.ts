import { type ClassDefinition, type Declaration, type MemberKind, membersOf } from './definitions.js';
import type { Table } from './table.js';

/** Superclasses come from the wire, so they may form a cycle or a long chain. */
const MAX_ANCESTORS = 64;

/** A class and its superclasses, in the order in which members are looked up. */
export interface Lineage {
  readonly definitions: readonly ClassDefinition[];
  /** Every one of them is known, so a member that none declares does not exist. */
  readonly isCheckable: boolean;
}

export const NO_LINEAGE: Lineage = { definitions: [], isCheckable: false };

/** Superclasses are searched depth first. */
export function traceLineage(className: string, classes: Table<string, ClassDefinition>): Lineage {
  const definitions: ClassDefinition[] = [];
  const pending = [className];
  const seen = new Set<string>();
  let isCheckable = true;
  for (let next = pending.pop(); next !== undefined; next = pending.pop()) {
    if (seen.has(next)) continue;
    if (seen.size === MAX_ANCESTORS) return { definitions, isCheckable: false };
    seen.add(next);
    const definition = classes.get(next);
    isCheckable &&= definition?.isCheckable === true && definition.superclasses.length <= MAX_ANCESTORS;
    if (!definition) continue;
    definitions.push(definition);
    pending.push(...definition.superclasses.slice(0, MAX_ANCESTORS).reverse());
  }
  return { definitions, isCheckable };
}

export function findDeclaration({ definitions }: Lineage, kind: MemberKind, name: string): Declaration | undefined {
  for (const definition of definitions) {
    const declaration = membersOf(definition, kind).get(name);
    if (declaration) return declaration;
  }
  return undefined;
}
