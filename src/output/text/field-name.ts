/** A field's name with its tag as it was sent: `title (1)`, `title ("1")`, or for a tag with no name `1` or `"1"`. */
export function nameWithKey({ name, key }: { readonly name: string; readonly key?: number | string }): string {
  if (key === undefined) return name;
  return name === String(key) ? JSON.stringify(key) : `${name} (${JSON.stringify(key)})`;
}
