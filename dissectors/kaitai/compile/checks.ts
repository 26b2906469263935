import { clip, quote, shortHex } from '../../../src/kit/index.js';
import type { Member } from '../description/model.js';
import { enumOf } from '../description/names.js';
import type { Node } from '../description/node.js';
import { contentsOf } from '../description/sizes.js';
import { compile, compileAs, kindOfItem, type Scope } from '../expression/compiler.js';
import { expect, type Kind } from '../expression/kinds.js';
import { checkComparable, compare } from '../expression/operators.js';
import type { Evaluate, Struct, Value } from '../parse/struct.js';

/** Says what the value must be, if it is not. */
type Rule = (value: Value, struct: Struct) => string | undefined;

const BOUNDS: Readonly<Record<string, readonly [words: string, holds: (order: number) => boolean]>> = {
  eq: ['', (order) => order === 0],
  min: ['at least ', (order) => order >= 0],
  max: ['at most ', (order) => order <= 0],
};

/** `contents` and `valid`. The result gives the text of a finding, for a value that breaks them. */
export function compileCheck(member: Member): Rule | undefined {
  const { node, id } = member;
  const kind = kindOfItem(member);
  const [contents, valid] = [node.get('contents'), node.get('valid')];
  const rules = valid ? rulesOf(valid, member, kind) : [];
  if (contents) {
    const bytes = contentsOf(contents);
    rules.push(bound('eq', () => bytes, kind));
  }
  if (rules.length === 0) return undefined;
  return (value, struct) => {
    for (const rule of rules) {
      const wanted = rule(value, struct);
      if (wanted !== undefined) return `${id} is ${preview(value, kind)}, but must ${wanted}`;
    }
    return undefined;
  };
}

function rulesOf(valid: Node, member: Member, kind: Kind): Rule[] {
  const scope: Scope = { type: member.owner, member, current: kind };
  function operand(node: Node): Evaluate {
    const expression = compile(node, scope);
    checkComparable(kind, expression.kind, node);
    return expect(expression, 'any', node);
  }
  if (!valid.isMap) return [bound('eq', operand(valid), kind)];
  valid.allow([...Object.keys(BOUNDS), 'any-of', 'in-enum', 'expr']);
  const rules = Object.keys(BOUNDS).flatMap((key) =>
    valid.get(key) ? bound(key, operand(valid.require(key)), kind) : [],
  );
  const [anyOf, inEnum, expr] = [valid.get('any-of'), valid.get('in-enum'), valid.get('expr')];
  if (anyOf) {
    const choices = anyOf.items.map(operand);
    rules.push((value, struct) => {
      if (choices.some((choice) => compare(value, choice(struct), struct.io.run) === 0)) return undefined;
      return `be one of ${clip(choices.map((choice) => preview(choice(struct), kind)).join(', '), 100)}`;
    });
  }
  if (inEnum?.flag) {
    const { name, names } = enumOf(member) ?? inEnum.fail('in-enum needs an enum');
    rules.push((value) => (names.has(value as number) ? undefined : `be in the enum ${name}`));
  }
  if (expr) {
    const holds = compileAs('boolean', expr, scope);
    rules.push((_value, struct) => (holds(struct) ? undefined : `satisfy ${clip(expr.prose, 100)}`));
  }
  return rules;
}

function bound(key: string, limitOf: Evaluate, kind: Kind): Rule {
  const [words, holds] = BOUNDS[key];
  return (value, struct) => {
    const limit = limitOf(struct);
    return holds(compare(value, limit, struct.io.run)) ? undefined : `be ${words}${preview(limit, kind)}`;
  };
}

function preview(value: Value, kind: Kind): string {
  if (typeof value === 'string') return quote(value);
  if (value instanceof Uint8Array) return shortHex(value, 16) || 'empty';
  if (typeof value === 'object') return 'as read';
  return (kind.is === 'integer' && kind.names?.names.get(value as number)) || String(value);
}
