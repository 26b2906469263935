import { quote } from '../../../src/kit/index.js';
import type { Node } from '../description/node.js';
import type { Call, Syntax, TypeName } from './syntax.js';

/** Compiling and evaluating recurse as deep as the expression. */
const MOST_DEPTH = 200;

const NAME = /[A-Za-z_]\w*/y;
const FLOAT = /(?:\d[\d_]*\.\d[\d_]*|\.\d+|\d+\.(?![A-Za-z_]))(?:[eE][+-]?\d+)?|\d+[eE][+-]?\d+/y;
const INTEGER = /0[xX]_*[\da-fA-F][\da-fA-F_]*|0[oO]_*[0-7][0-7_]*|0[bB]_*[01][01_]*|\d[\d_]*/y;
const ESCAPES = new Map(Object.entries({ a: '\x07', b: '\b', t: '\t', n: '\n', v: '\v', f: '\f', r: '\r', e: '\x1b' }));
const SPELT_OUT = new Map(Object.entries({ '&&': 'and', '||': 'or', '!': 'not', '=': '==' }));

/** The binary operators, from the loosest to the tightest. */
const LEVELS = [/or\b/y, /and\b/y, /==|!=|<=|>=|<|>/y, /\|(?!\|)/y, /\^/y, /&(?!&)/y, /<<|>>/y, /[+-]/y, /[*/%]/y];
/** `not` binds tighter than `and`, and looser than a comparison. */
const NOT_LEVEL = 2;

export function parseExpression(node: Node): Syntax {
  const parser = new Parser(node);
  return parser.whole(parser.expression());
}

export function parseCall(node: Node): Call {
  const parser = new Parser(node);
  return parser.whole({ ...parser.typeName(), args: parser.take(/\(/y) ? parser.list(')') : [] });
}

class Parser {
  private at = 0;
  private depth = 0;
  private readonly node: Node;
  private readonly text: string;

  constructor(node: Node) {
    this.node = node;
    this.text = node.text;
  }

  whole<T>(result: T): T {
    if (this.take(/$/y) === null) this.unexpected('an operator or the end');
    return result;
  }

  expression(): Syntax {
    const depth = this.descend();
    let result = this.binary(0);
    if (this.take(/\?/y)) {
      const yes = this.expression();
      this.expect(':');
      result = { is: 'conditional', test: result, yes, no: this.expression() };
    }
    this.depth = depth;
    return result;
  }

  typeName(): TypeName {
    const path = [this.name()];
    while (this.take(/::|\./y)) path.push(this.name());
    return { path, isArray: this.take(/\[\s*\]/y) !== null };
  }

  list(closer: string): Syntax[] {
    const items: Syntax[] = [];
    while (!this.sees(closer)) {
      items.push(this.expression());
      if (!this.take(/,/y)) break;
    }
    this.expect(closer);
    return items;
  }

  /** Reads what the sticky pattern matches after any white space. */
  take(pattern: RegExp): string | null {
    this.skipSpace();
    pattern.lastIndex = this.at;
    const found = pattern.exec(this.text)?.[0] ?? null;
    this.at += found?.length ?? 0;
    return found;
  }

  private binary(level: number): Syntax {
    if (level === LEVELS.length) return this.unary();
    if (level === NOT_LEVEL && this.take(/not\b/y)) {
      this.descend();
      return { is: 'unary', operator: 'not', of: this.binary(level) };
    }
    let left = this.binary(level + 1);
    for (let operator = this.take(LEVELS[level]); operator; operator = this.take(LEVELS[level])) {
      const outer = this.descend();
      left = { is: 'binary', operator, left, right: this.binary(level + 1) };
      this.depth = outer + 1;
    }
    return left;
  }

  private unary(): Syntax {
    const operator = this.take(/[-+~]/y);
    if (!operator) return this.postfix(this.atom());
    this.descend();
    const of = this.unary();
    return operator === '-' && of.is === 'integer'
      ? { is: 'integer', value: -of.value }
      : { is: 'unary', operator, of };
  }

  private postfix(of: Syntax): Syntax {
    const opener = this.take(/\[|\.\s*as\s*<|\./y);
    if (!opener) return of;
    this.descend();
    if (opener === '.') {
      const name = this.name();
      return this.postfix({ is: 'member', of, name, args: this.take(/\(/y) ? this.list(')') : [] });
    }
    const result: Syntax =
      opener === '[' ? { is: 'index', of, index: this.expression() } : { is: 'cast', of, type: this.typeName() };
    this.expect(opener === '[' ? ']' : '>');
    return this.postfix(result);
  }

  private atom(): Syntax {
    if (this.take(/\(/y)) {
      const inner = this.expression();
      this.expect(')');
      return inner;
    }
    if (this.take(/\[/y)) return { is: 'list', items: this.list(']') };
    if (this.take(/f"/y)) return { is: 'template', items: this.template() };
    if (this.sees('"') || this.sees("'")) return { is: 'text', value: this.strings() };
    const float = this.take(FLOAT);
    if (float) return { is: 'float', value: Number(float.replaceAll('_', '')) };
    const integer = this.take(INTEGER);
    if (integer) return { is: 'integer', value: BigInt(integer.replaceAll('_', '')) };
    const name = this.take(NAME) ?? this.unexpected('a value');
    if (name === 'true' || name === 'false') return { is: 'boolean', value: name === 'true' };
    if ((name === 'sizeof' || name === 'bitsizeof') && this.take(/</y)) {
      const type = this.typeName();
      this.expect('>');
      return { is: name, type };
    }
    const path = [name];
    while (this.take(/::/y)) path.push(this.name());
    return path.length > 1 ? { is: 'label', path } : { is: 'name', name };
  }

  /** Strings that follow each other are one. */
  private strings(): string {
    let value = '';
    for (let opener = this.take(/["']/y); opener; opener = this.take(/["']/y)) {
      value += this.characters(opener);
      this.at++;
    }
    return value;
  }

  private template(): Syntax[] {
    const items: Syntax[] = [];
    for (;;) {
      items.push({ is: 'text', value: this.characters('"{') });
      if (this.text[this.at++] === '"') return items;
      items.push(this.expression());
      this.expect('}');
    }
  }

  /** Reads up to one of the closers. Single quotes have no escapes. */
  private characters(closers: string): string {
    let value = '';
    for (;;) {
      const character = this.text[this.at] ?? this.fail('a string has no closing quote');
      if (closers.includes(character)) return value;
      this.at++;
      value += character === '\\' && closers !== "'" ? this.escape() : character;
    }
  }

  private escape(): string {
    const code = /^(?:u[\da-fA-F]{4}|[0-7]{1,3}|[abtnvfre'"\\])/.exec(this.text.slice(this.at, this.at + 5))?.[0];
    if (!code) this.fail(`the escape \\${this.text[this.at] ?? ''} is not known`);
    this.at += code.length;
    if (code.startsWith('u')) return String.fromCharCode(Number.parseInt(code.slice(1), 16));
    return /\d/.test(code) ? String.fromCharCode(Number.parseInt(code, 8)) : (ESCAPES.get(code) ?? code);
  }

  private name(): string {
    return this.take(NAME) ?? this.unexpected('a name');
  }

  private sees(token: string): boolean {
    this.skipSpace();
    return this.text.startsWith(token, this.at);
  }

  private expect(token: string): void {
    if (!this.sees(token)) this.unexpected(`"${token}"`);
    this.at += token.length;
  }

  private skipSpace(): void {
    while (/\s/.test(this.text[this.at] ?? '')) this.at++;
  }

  /** Goes one level down, and returns the depth before. */
  private descend(): number {
    if (this.depth >= MOST_DEPTH) this.fail('it is too long; move parts of it to instances');
    return this.depth++;
  }

  private unexpected(wanted: string): never {
    const rest = this.text.slice(this.at).trim();
    const [foreign = ''] = /^(?:&&|\|\||!|=)/.exec(rest) ?? [];
    if (foreign) this.fail(`write ${SPELT_OUT.get(foreign)} for ${foreign}`);
    return this.fail(`expected ${wanted} at ${rest ? quote(rest, 20) : 'the end'}`);
  }

  private fail(problem: string): never {
    return this.node.fail(`in ${quote(this.text.trim(), 60)}, ${problem}`);
  }
}
