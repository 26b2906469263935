import { InvalidArgumentError } from 'commander';
import { OUTPUT_FORMATS, type OutputFormat } from '../api/choices.js';
import { didYouMean } from '../base/suggest.js';
import { adviceOnFormat } from './tshark-flags.js';

const LAST_PORT = 65_535;
const UNITS: Readonly<Record<string, number>> = { '': 1, k: 2 ** 10, m: 2 ** 20, g: 2 ** 30 };

export function oneOf<T extends string>(choices: readonly T[]): (value: string) => T {
  return (value) => {
    const choice = choices.find((each) => each === value.toLowerCase());
    if (choice) return choice;
    throw new InvalidArgumentError(`Choose one of ${choices.join(', ')}${didYouMean(value, choices) || '.'}`);
  };
}

export function outputFormat(name: string): OutputFormat {
  const advice = adviceOnFormat(name);
  if (advice) throw new InvalidArgumentError(advice);
  return oneOf(OUTPUT_FORMATS)(name === 'text' ? 'table' : name);
}

export function positiveInteger(value: string): number {
  if (/^\d+$/.test(value) && Number(value) > 0) return Number(value);
  throw new InvalidArgumentError('Give a whole number above 0.');
}

export function byteCount(mostGibibytes: number): (value: string) => number {
  return (value) => {
    const [, digits, unit] = /^(\d+(?:\.\d+)?) ?([kmg]?)(?:i?b)?$/.exec(value.toLowerCase()) ?? [];
    const bytes = Math.floor(Number(digits) * UNITS[unit]);
    if (bytes > 0 && bytes <= mostGibibytes * UNITS.g) return bytes;
    throw new InvalidArgumentError(`Give a size of at most ${mostGibibytes}G, such as 65536, 512K or 300M.`);
  };
}

/** As in tshark, `N-M` is a range of ports and `N:COUNT` so many from N. */
export function decodeAs(value: string): Record<number, string> {
  const [, first, form, second, protocol] = /^tcp\.port\s*==?\s*(\d+)(?:([-:])(\d+))?\s*,\s*(\S+)$/.exec(value) ?? [];
  const last = form === ':' ? Number(first) + Number(second) - 1 : Number(second ?? first);
  if (!(Number(first) <= last && last <= LAST_PORT))
    throw new InvalidArgumentError('Write it like tcp.port==9009,cxdb.');
  // TLS is found on any port.
  if (protocol === 'tls' || protocol === 'ssl') return {};
  return Object.fromEntries(
    Array.from({ length: last - Number(first) + 1 }, (_, index) => [Number(first) + index, protocol]),
  );
}

export function setting(value: string): [name: string, value: string] {
  const [, name, rest] = /^([\w.-]+)[:=] ?(.*)$/s.exec(value) ?? [];
  if (name === undefined)
    throw new InvalidArgumentError('Write it like cxdb.tags:numbers; -G protocols lists the options.');
  return [name, rest];
}

export function path(value: string): string {
  if (value === '') throw new InvalidArgumentError('Give a path.');
  return value;
}

export function report(value: string): { format: OutputFormat; path: string } {
  const [, format, file] = /^(\w+)=(.+)$/s.exec(value) ?? [];
  if (format === undefined) throw new InvalidArgumentError('Write it like json=report.json.');
  if (file === '-') throw new InvalidArgumentError(`For standard output, write -T ${format}.`);
  return { format: outputFormat(format), path: file };
}

export function oneInterface(name: string, earlier?: string): string {
  if (earlier !== undefined) throw new InvalidArgumentError('Give one interface; on Linux, "any" is all of them.');
  return name;
}
