import { readFileSync } from 'node:fs';
import { InputError, reasonOf } from '../base/errors.js';
import { didYouMean } from '../base/suggest.js';
import { decodeText } from '../base/text-encoding.js';
import type { Dissector, Option } from '../kit/dissector.js';

/** By `protocol.option`. An array holds the values of an option that is given several times. */
export type GivenOptions = Readonly<Record<string, string | readonly string[]>>;

export function optionsOf(dissector: Dissector): [name: string, option: Option<unknown>][] {
  return Object.entries((dissector.options ?? {}) as Record<string, Option<unknown>>);
}

/** Each dissector's options, from their defaults and from `given`. */
export function resolveOptions(
  dissectors: readonly Dissector[],
  given: GivenOptions,
): Map<Dissector, Record<string, unknown>> {
  const known = dissectors.flatMap((dissector) => optionsOf(dissector).map(([name]) => `${dissector.name}.${name}`));
  const unknown = Object.keys(given).find((name) => !known.includes(name));
  if (unknown !== undefined) {
    throw new InputError(`unknown option "${unknown}"${didYouMean(unknown, known)}\nKnown: ${known.join(', ')}`);
  }
  const resolve = (dissector: Dissector): Record<string, unknown> =>
    Object.fromEntries(
      optionsOf(dissector).map(([name, option]) => {
        const fullName = `${dissector.name}.${name}`;
        const all = Object.hasOwn(given, fullName) ? [given[fullName]].flat() : [];
        const values = option.repeatable ? all : all.slice(-1);
        return [name, values.reduce((earlier, value) => parse(fullName, option, value, earlier), option.default)];
      }),
    );
  return new Map(dissectors.map((dissector) => [dissector, resolve(dissector)]));
}

function parse(name: string, option: Option<unknown>, value: string, earlier: unknown): unknown {
  if (option.choices && !option.choices.includes(value)) {
    throw new InputError(`option ${name} is one of ${option.choices.join(', ')}, not "${value}"`);
  }
  try {
    const text = option.file ? decodeText(readFileSync(value)) : value;
    if (!option.parse) return text;
    // A function such as parseInt must not get a second argument.
    return option.repeatable ? option.parse(text, earlier) : option.parse(text);
  } catch (error) {
    throw new InputError(`option ${name}: ${option.file ? `${value}: ` : ''}${reasonOf(error)}`);
  }
}
