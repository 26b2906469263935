import { InputError, reasonOf } from '../base/errors.js';
import type { Dissector } from '../kit/dissector.js';

export interface KaitaiOptions {
  /** The description itself. The path then only names it in messages, and says where its imports are. */
  readonly text?: string;
  /** Custom names for `process`. Each gets the bytes and the arguments, and returns new bytes or throws an Error. */
  readonly processes?: Readonly<Record<string, (bytes: Uint8Array, ...args: never[]) => Uint8Array>>;
}

/** Makes a dissector of a Kaitai Struct description. A mistake in it is an InputError that names the file and line. */
export async function loadKaitai(path: string, { text, processes }: KaitaiOptions = {}): Promise<Dissector> {
  const { compileKaitai, Mistake } = await import('../../dissectors/kaitai/index.js');
  try {
    return compileKaitai(path, text, processes);
  } catch (error) {
    throw new InputError(error instanceof Mistake ? error.message : `cannot load ${path}: ${reasonOf(error)}`);
  }
}
