import { asBuffer } from '../../base/bytes.js';
import { RecentMap } from '../../base/recent-map.js';

const MOST_WORDS = 65_536;
const LONGEST_WORD = 48;
/** What code calls a field or a type. Hex and long numbers were made from captured bytes. */
const IDENTIFIER = /^(?![\da-f]{8,}$)(?!.*\d{4})[a-z_$][\w .-]*$/i;
/** These tell nothing even if they were captured, and are short enough to turn up in any bytes. */
const COMMON = new Set(
  'id len length size count type flags version op key value data name text body header payload item items'.split(' '),
);

/**
 * Tells a dissector's own words from captured ones, where it lists neither its fields nor its types. A word is its own
 * if, when first met, it is not in the message and was no earlier message's text.
 */
export class UndeclaredWords {
  /** By the word in lower case. */
  private readonly verdicts = new RecentMap<string, boolean>(MOST_WORDS);
  private readonly texts = new RecentMap<string, true>(MOST_WORDS);
  /** Bytes as text in lower case, because one message may bring many new words. */
  private readonly searched = new WeakMap<Uint8Array, string>();

  /** Without the bytes, only a word that is already known passes. */
  isOwn(word: string, bytes: Uint8Array | null): boolean {
    if (word.length > LONGEST_WORD || !IDENTIFIER.test(word)) return false;
    const key = word.toLowerCase();
    if (COMMON.has(key)) return true;
    if (bytes === null) return this.verdicts.get(key) ?? false;
    return this.verdicts.getOrCreate(key, () => !this.texts.has(key) && !this.isIn(key, bytes));
  }

  addContent(text: string): void {
    if (text.length <= LONGEST_WORD) this.texts.set(structuredClone(text.toLowerCase()), true);
  }

  /** A word such as `header_alice` is captured in part, so each of its longer parts counts. */
  private isIn(word: string, bytes: Uint8Array): boolean {
    const text = this.searched.get(bytes) ?? asBuffer(bytes).toString('latin1').toLowerCase();
    this.searched.set(bytes, text);
    const parts = word.split(/[_ .$-]/).filter((part) => part.length > 3 && !COMMON.has(part));
    return [word, ...parts].some((part) => text.includes(part) || this.texts.has(part));
  }
}
