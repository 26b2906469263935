import type { Node } from '../description/node.js';
import type { Evaluate, Value } from '../parse/struct.js';
import { compile, type Scope } from './compiler.js';
import { expect } from './kinds.js';
import { checkComparable, compare } from './operators.js';

export interface Branch<T> {
  /** Null for the default, which comes last. */
  readonly label: Node | null;
  readonly result: T;
}

/** Picks the result of the first branch whose label equals the value of `on`. */
export function compileSwitch<T>(on: Node, branches: readonly Branch<T>[], scope: Scope): Evaluate<T | undefined> {
  const subject = compile(on, scope);
  const subjectOf = expect(subject, 'any', on);
  const otherwise = branches.find(({ label }) => !label)?.result;
  const tests = branches.flatMap(({ label, result }) => {
    if (!label) return [];
    const expression = compile(label, scope);
    checkComparable(subject.kind, expression.kind, label);
    return { ...expression, result };
  });
  if (tests.every(({ literal }) => literal !== undefined && typeof literal !== 'object')) {
    const byValue = new Map<Value | undefined, T>(tests.toReversed().map(({ literal, result }) => [literal, result]));
    return (struct) => byValue.get(subjectOf(struct)) ?? otherwise;
  }
  return (struct) => {
    const value = subjectOf(struct);
    return tests.find(({ evaluate }) => compare(value, evaluate(struct), struct.io.run) === 0)?.result ?? otherwise;
  };
}
