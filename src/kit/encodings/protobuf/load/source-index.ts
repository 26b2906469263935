import protobufjs from 'protobufjs';
import { joinNames } from './descriptor.js';

const NAMED_SCOPES = ['message', 'enum'];

/** A string is one token, which keeps its opening quote. */
export interface Token {
  readonly text: string;
  readonly line: number;
}

export function* tokensOf(source: string): Generator<Token> {
  const tokenizer = protobufjs.tokenize(source, false);
  for (let text = tokenizer.next(); text !== null; text = tokenizer.next()) {
    if (text === '"' || text === "'") {
      text = `"${tokenizer.next()}`;
      tokenizer.next();
    }
    yield { text, line: tokenizer.line };
  }
}

/** `proto2`, `proto3` or `editions`. The parser does not tell. */
export function syntaxOf(source: string): string {
  let statement: string[] = [];
  for (const { text } of tokensOf(source)) {
    if (text === '{') break;
    if (statement[0] === 'edition') return 'editions';
    if (statement[0] === 'syntax' && text.startsWith('"')) return text.slice(1);
    statement = text === ';' ? [] : [statement[0] ?? text];
  }
  return 'proto2';
}

/** The line that defines a message, an enum or a field. Its name is taken without the package. */
export function lineOf(source: string, name: string): number | undefined {
  const scopes = [''];
  let opening: string | undefined;
  let [beforeLast, last] = ['', ''];
  let brackets = 0;
  for (const { text, line } of tokensOf(source)) {
    const scope = scopes[scopes.length - 1];
    if (text === '[' || text === ']') brackets += text === '[' ? 1 : -1;
    else if (text === '=' && brackets === 0) {
      if (beforeLast === 'group') opening = joinNames(scope, last);
      if (name === joinNames(scope, last) || (opening && name === joinNames(scope, last.toLowerCase()))) return line;
    } else if (text === '{') {
      if (NAMED_SCOPES.includes(beforeLast)) opening = joinNames(scope, last);
      if (opening === name) return line;
      scopes.push(opening ?? scope);
      opening = undefined;
    } else if (text === '}' && scopes.length > 1) scopes.pop();
    [beforeLast, last] = [last, text];
  }
  return undefined;
}
