// V8 has a dozen inner kinds of string. Code that meets more than four of them looks `charCodeAt` up anew for every
// character, so the loops that all text passes through use this instead.
const { charCodeAt } = String.prototype;

/** `text.charCodeAt(index)`. */
export function codeAt(text: string, index: number): number {
  return charCodeAt.call(text, index);
}
