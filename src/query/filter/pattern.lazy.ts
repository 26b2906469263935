import { RE2JS, RE2JSSyntaxException } from 're2js';
import { LIMITS } from '../../base/limits.js';
import { clip } from '../../base/words.js';
import { CompileError, type Span } from './error.js';
import { fromUtf8 } from './octets.js';

/** Bytes above 0x7f stand in text as this plus the byte: private-use characters, which have no upper or lower case. */
const HIGH_BYTES = 0xe000;
const ESCAPE = /\\(?:x([0-9a-f]{2})|x\{([0-9a-f]{2})\}|([0-3][0-7]{2})|.)/gis;
const NEEDS_BACKTRACKING = /^(\(\?[=!>]|\\[1-9gk]|[*+?]\+$)/;
const utf16 = new TextDecoder('utf-16le');

/**
 * Compiles the right side of `matches`, which ignores case. Text is matched by character, and bytes by byte.
 * The engine is RE2's and not the built-in one, which can take minutes over `.*x` and a megabyte without an x.
 */
export function compilePattern(source: Uint8Array, at: Span): (subject: string | Uint8Array) => boolean {
  const forText = compile(fromUtf8(source), at);
  const byteSource = bytewise(source).replace(ESCAPE, bytewiseEscape);
  const forBytes = byteSource === forText.pattern() ? forText : compile(byteSource, at);
  return (subject) => (typeof subject === 'string' ? forText.test(subject) : forBytes.test(bytewise(subject)));
}

function compile(source: string, at: Span): RE2JS {
  let pattern: RE2JS;
  try {
    pattern = RE2JS.compile(source, RE2JS.CASE_INSENSITIVE | RE2JS.LOOKBEHINDS);
  } catch (error) {
    throw error instanceof RE2JSSyntaxException ? new CompileError(at, reasonOf(error)) : error;
  }
  if (pattern.programSize() <= LIMITS.patternSteps) return pattern;
  throw new CompileError(
    at,
    `with its repeats written out, the pattern is past the limit of ${LIMITS.patternSteps} steps`,
  );
}

function reasonOf(error: RE2JSSyntaxException): string {
  const part = clip(error.getPattern()?.replace(/^\(\?i\)/, '') ?? '', 40);
  if (NEEDS_BACKTRACKING.test(part)) {
    return `patterns have no lookahead, backreference or possessive repeat, such as ${part}; join tests with && and !`;
  }
  return `the pattern is not valid: ${error.getDescription()}${part && `: ${part}`}`;
}

/** One character for each byte. */
function bytewise(bytes: Uint8Array): string {
  const units = new Uint16Array(bytes.length);
  for (let i = 0; i < bytes.length; i++) units[i] = bytes[i] < 0x80 ? bytes[i] : HIGH_BYTES + bytes[i];
  return utf16.decode(units);
}

function bytewiseEscape(written: string, hex?: string, braced?: string, octal?: string): string {
  const byte = octal ? Number.parseInt(octal, 8) : Number.parseInt(hex ?? braced ?? '0', 16);
  return byte < 0x80 ? written : String.fromCharCode(HIGH_BYTES + byte);
}
