import { LIMITS } from '../../../../base/limits.js';
import { type Token, tokensOf } from './source-index.js';

interface Block {
  /** Where its tokens go. */
  readonly tokens: Token[];
  /** The groups that become messages at the end of the nearest message, or of the file. */
  readonly groups: Token[][];
}

const DELIMITED = '[features.message_encoding = DELIMITED];';

/**
 * The tokens of a file, with each group written as editions write it: a message, and a delimited field of that type.
 * protobufjs takes no group in a oneof, none with options, and none that holds a oneof or extensions. Null if the file has
 * no group, or its braces do not match.
 */
export function withoutGroups(source: string): Token[] | null {
  if (!/\bgroup\b/.test(source)) return null;
  const tokens = [...tokensOf(source)];
  const file: Block = { tokens: [], groups: [] };
  const blocks = [file];
  let hasGroup = false;
  for (let at = 0; at < tokens.length; at++) {
    const { text, line } = tokens[at];
    const block = blocks[blocks.length - 1];
    const bodyAt = groupBodyAt(tokens, at);
    if (bodyAt > 0) {
      const [name, number] = [tokens[at + 1].text, tokens[at + 3].text];
      block.tokens.push({ text: `${name} ${name.toLowerCase()} = ${number} ${DELIMITED}`, line });
      blocks.push({ tokens: [{ text: `message ${name} {`, line }], groups: [] });
      hasGroup = true;
      at = bodyAt;
    } else if (text === '}' && block !== file) {
      blocks.pop();
      const outer = blocks[blocks.length - 1];
      if (block.groups !== outer.groups) appendGroups(block);
      block.tokens.push(tokens[at]);
      if (block.tokens !== outer.tokens) outer.groups.push(block.tokens);
    } else {
      block.tokens.push(text.startsWith('"') ? { text: JSON.stringify(text.slice(1)), line } : tokens[at]);
      if (text === '{') blocks.push({ ...block, groups: tokens[at - 2]?.text === 'message' ? [] : block.groups });
    }
    // The parser refuses far less depth, and says where.
    if (blocks.length > LIMITS.nestingDepth) return null;
  }
  if (!hasGroup || blocks.length > 1) return null;
  appendGroups(file);
  return file.tokens;
}

function appendGroups({ tokens, groups }: Block): void {
  for (const token of groups.flat()) tokens.push(token);
}

/** For `group Name = 1 [options] {`, the index of the brace; otherwise -1. */
function groupBodyAt(tokens: readonly Token[], start: number): number {
  if (tokens[start].text !== 'group' || tokens[start + 2]?.text !== '=') return -1;
  let at = start + 4;
  for (let brackets = 0; at < tokens.length && (brackets > 0 || tokens[at].text === '['); at++) {
    const { text } = tokens[at];
    if (text === 'group' && tokens[at + 2]?.text === '=') return -1;
    brackets += text === '[' ? 1 : text === ']' ? -1 : 0;
  }
  return tokens[at]?.text === '{' ? at : -1;
}
