/** Titles and log prefixes are short; looking no further keeps the patterns that read them cheap. */
export const LONGEST_LABEL = 400;

const COMMENT = /^\s*(?:#|\/\/|\/\*|;|--(?!>)|```|~~~)/;
const SHELL_PROMPT =
  /^\s*(?:\(\S+\) )?(?:[$%❯➜]|\[?[\w.-]+@[\w.-]+[^$#%]{0,80}[$#%]|\S*sh-[\d.]+[$#]|PS [^>]*>|[A-Z]:\\[^>]*>|\(gdb\))(?: |$)/;
/** Python's and Node's, which look like direction marks but for the code after them. */
const REPL_PROMPT =
  /^(?:>>>|>|In \[\d+\]:) (?=[\da-f]*[g-z_.])[a-z_][\w.]*(?:\(|\s*$| = )|^>>> (?:for|while|if|with|def|try)\b/;

export function isComment(text: string): boolean {
  return COMMENT.test(text);
}

/** A line that a person wrote around the dump. */
export function isCommentOrPrompt(text: string): boolean {
  return isComment(text) || isPrompt(text);
}

/** A command that was pasted along with its output. */
export function isPrompt(text: string): boolean {
  const start = text.slice(0, LONGEST_LABEL);
  return SHELL_PROMPT.test(start) || REPL_PROMPT.test(start);
}
