/** `a::b`, or `a::b[]` for an array of them. */
export interface TypeName {
  readonly path: readonly string[];
  readonly isArray: boolean;
}

export type Syntax =
  | { readonly is: 'integer'; readonly value: bigint }
  | { readonly is: 'float'; readonly value: number }
  | { readonly is: 'text'; readonly value: string }
  | { readonly is: 'boolean'; readonly value: boolean }
  | { readonly is: 'list' | 'template'; readonly items: readonly Syntax[] }
  | { readonly is: 'name'; readonly name: string }
  | { readonly is: 'label'; readonly path: readonly string[] }
  | { readonly is: 'sizeof' | 'bitsizeof'; readonly type: TypeName }
  | { readonly is: 'member'; readonly of: Syntax; readonly name: string; readonly args: readonly Syntax[] }
  | { readonly is: 'index'; readonly of: Syntax; readonly index: Syntax }
  | { readonly is: 'cast'; readonly of: Syntax; readonly type: TypeName }
  | { readonly is: 'unary'; readonly operator: string; readonly of: Syntax }
  | { readonly is: 'binary'; readonly operator: string; readonly left: Syntax; readonly right: Syntax }
  | { readonly is: 'conditional'; readonly test: Syntax; readonly yes: Syntax; readonly no: Syntax };

/** A type or a process with its arguments, as in `chunk(4, true)`. */
export interface Call extends TypeName {
  readonly args: readonly Syntax[];
}

/** The value of a sum or product of integer literals. */
export function constantOf(syntax: Syntax): number | null {
  if (syntax.is === 'integer') return Number(syntax.value);
  if (syntax.is !== 'binary') return null;
  const [left, right] = [constantOf(syntax.left), constantOf(syntax.right)];
  if (left === null || right === null) return null;
  return { '+': left + right, '-': left - right, '*': left * right }[syntax.operator] ?? null;
}
