import { arithmetic, foldConstants, isNonZero } from './arithmetic.js';
import { CompileError } from './error.js';
import { applyFunction, checkFunctionName } from './functions.js';
import type { Word } from './lexer.js';
import { type Constant, constantOf } from './literal.js';
import type { Operand } from './operand.js';
import { checkComparable, checkOperator, constantTest, pairTest, quantified, setTest, type Test } from './relations.js';
import type { Scope } from './scope.js';
import { sliced } from './slice.js';
import type { Expression, Logic, Membership, Relation } from './syntax.js';

const MIRRORED: Readonly<Record<string, string>> = { '<': '>', '<=': '>=', '>': '<', '>=': '<=' };

/** Turns a syntax tree into closures. */
export function compileTest(node: Expression, scope: Scope): Test {
  switch (node.kind) {
    case 'and':
    case 'or':
    case 'xor':
      return logic(node, scope);
    case 'not': {
      const test = compileTest(node.operand, scope);
      return (message) => !test(message);
    }
    case 'relation':
      return relation(node, scope);
    case 'in':
    case 'not in':
      return membership(node, scope);
    default: {
      const operand = compileOperand(node, scope, true);
      const isCalculation = node.kind !== 'word' && (operand.kind === 'integer' || node.kind === 'arithmetic');
      if (isCalculation) return quantified(operand, 'any', false, isNonZero);
      const find = operand.find ?? operand.read;
      return (message) => find(message).length > 0;
    }
  }
}

/** Compiles an expression that must depend on the message, and refuses a constant. */
export function compileOperand(node: Expression, scope: Scope, isPresence = false): Operand {
  const term =
    node.kind === 'word' && !/^\d/.test(node.text) ? scope.field(node, isPresence) : compileTerm(node, scope);
  if ('read' in term) return term;
  throw new CompileError(node, 'expected a field, not a value');
}

function logic({ kind, terms }: Logic, scope: Scope): Test {
  const tests = terms.map((term) => compileTest(term, scope));
  if (kind === 'xor') return (message) => tests.reduce((odd, test) => odd !== test(message), false);
  const decisive = kind === 'or';
  return (message) => {
    for (const test of tests) if (test(message) === decisive) return decisive;
    return !decisive;
  };
}

function relation(node: Relation, scope: Scope): Test {
  const written = node.operator.text;
  const negated = written.startsWith('!');
  const quantifier = node.quantifier ?? (written === '!=' || written === '===' ? 'all' : 'any');
  const isSearch = written === 'contains' || written === 'matches';
  const first = isSearch ? compileOperand(node.left, scope) : compileTerm(node.left, scope);
  const second = 'read' in first ? compileComparand(first, node.right, scope) : compileTerm(node.right, scope);
  if (!('read' in first) && !('read' in second)) compileOperand(node.left, scope);
  const [left, operator, right] =
    'read' in first ? [first, written, second] : [second as Operand, MIRRORED[written] ?? written, first];
  checkOperator(left, operator, node.operator);
  if (!('read' in right)) return quantified(left, quantifier, negated, constantTest(left, operator, right));
  if (operator === 'matches') throw new CompileError(node.right, 'the pattern must be a string in double quotes');
  checkComparable(left.kind === 'layer' ? { ...left, kind: 'bytes' } : left, right, node.operator);
  return pairTest(left, operator, right, quantifier, negated);
}

function membership(node: Membership, scope: Scope): Test {
  const operand = compileOperand(node.left, scope);
  checkOperator(operand, 'in', node.left);
  const constant = (member: Expression): Constant => {
    const term = compileComparand(operand, member, scope);
    if ('read' in term) throw new CompileError(member, 'a set holds values, not fields');
    return term;
  };
  const members = node.members.map(({ low, high }) => [constant(low), high && constant(high)] as const);
  const isMember = setTest(operand, members);
  const negated = node.kind === 'not in';
  return quantified(operand, node.quantifier ?? (negated ? 'all' : 'any'), negated, isMember);
}

/** In `msg.protocol == cxdb` and `finding.code == tcp.gap`, what looks like a field is text. */
function compileComparand(operand: Operand, node: Expression, scope: Scope): Operand | Constant {
  if (node.kind !== 'word') return compileTerm(node, scope);
  const isHost = (operand.kind === 'ipv4' || operand.kind === 'ipv6') && !scope.hasKnownRoot(node);
  const isText = node.path.length === 1 || operand.holdsCodes || isHost;
  return isText ? constantOf(node, node.text, null) : compileTerm(node, scope);
}

/** A dotted name that is no number, address or byte string counts as a field, so that a typo in it is an error. */
function isField(word: Word, scope: Scope): boolean {
  if (scope.hasKnownRoot(word)) return true;
  return word.path.length > 1 && /^[a-z_][\w-]*$/i.test(word.path[0]) && word.path.some((part) => part.length > 2);
}

function compileTerm(node: Expression, scope: Scope): Operand | Constant {
  switch (node.kind) {
    case 'word':
      return isField(node, scope) ? scope.field(node) : constantOf(node, node.text, null);
    case 'string':
      return constantOf(node, node.text, node.bytes);
    case 'character':
      if (node.bytes.length !== 1)
        throw new CompileError(node, 'single quotes hold one character; put text in double quotes');
      return { ...constantOf(node, node.text, node.bytes), number: node.bytes[0] };
    case 'minus': {
      const zero = constantOf(node, '0', null);
      const term = compileTerm(node.operand, scope);
      return 'read' in term ? arithmetic('-', zero, term, node) : foldConstants('-', zero, term, node);
    }
    case 'arithmetic': {
      const [left, right] = [compileTerm(node.left, scope), compileTerm(node.right, scope)];
      if ('read' in left || 'read' in right) return arithmetic(node.operator.text, left, right, node.operator);
      if (left.number === undefined) compileOperand(node.left, scope);
      return foldConstants(node.operator.text, left, right, node);
    }
    case 'call': {
      checkFunctionName(node);
      const compile = node.parameters.length === 1 ? compileOperand : compileTerm;
      const parameters = node.parameters.map((parameter) => compile(parameter, scope));
      return applyFunction(node, parameters);
    }
    case 'slice':
      return sliced(compileOperand(node.operand, scope), node.ranges);
    default:
      throw new CompileError(node, 'expected a field or a value, not a test');
  }
}
