/** A field's name with its tag as it was sent: `title (1)`, `title ("1")`, or for a tag with no name `1` or `"1"`. */
function nameWithKey({ name, key }: { readonly name: string; readonly key?: number | string }): string {
  if (key === undefined) return name;
  return name === String(key) ? JSON.stringify(key) : `${name} (${JSON.stringify(key)})`;
}

/** A field's name in a tree. A bit field's comes after its mask, as in Wireshark: `.... .01. = qos`. */
export function fieldLabel(field: Parameters<typeof nameWithKey>[0] & { readonly mask?: string }): string {
  return field.mask === undefined ? nameWithKey(field) : `${field.mask} = ${field.name}`;
}
