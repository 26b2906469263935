/** The shortest decimal that reads back as this 32-bit float, or nothing if the value prints so already. */
export function float32Text(value: number): string {
  for (let digits = 1; digits <= 9; digits++) {
    const decimal = Number(value.toPrecision(digits));
    if (Math.fround(decimal) === value) return decimal === value ? '' : String(decimal);
  }
  return '';
}

/** The number that a field's display begins with, if the field holds the 32-bit float nearest to it. */
export function shownFloat32(field: { readonly value?: unknown; readonly display?: string }): number | undefined {
  const { value } = field;
  if (typeof value !== 'number' || Math.fround(value) !== value || (Math.abs(value) <= 2 ** 24 && value % 1 === 0))
    return undefined;
  const decimal = Number(field.display?.split(' ', 1)[0]);
  return Math.fround(decimal) === value ? decimal : undefined;
}
