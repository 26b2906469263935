/** Wrong usage, or input that cannot be read. The message gives the place and the remedy in one or two plain lines. */
export class InputError extends Error {
  override readonly name = 'InputError';
}

/** An output cannot be written, so reading on is of no use. */
export class OutputError extends InputError {}

const SYSTEM_REASONS: Readonly<Record<string, string>> = {
  ENOENT: 'no such file or directory',
  EACCES: 'permission denied',
  EISDIR: 'it is a directory',
  ENOTDIR: 'a part of the path is not a directory',
  EEXIST: 'a file of that name is in the way',
  ENOSPC: 'no space left on the device',
  EADDRINUSE: 'the address is in use',
  EADDRNOTAVAIL: 'the address is not available on this machine',
  ECONNREFUSED: 'connection refused',
  ECONNRESET: 'connection reset',
  ENOTFOUND: 'no such host',
  ETIMEDOUT: 'timed out',
};

export function errorCode(error: unknown): string | undefined {
  return error instanceof Error && 'code' in error ? String(error.code) : undefined;
}

/** What went wrong, without the system call and path that Node puts in its messages. */
export function reasonOf(error: unknown): string {
  return SYSTEM_REASONS[errorCode(error) ?? ''] ?? (error instanceof Error ? String(error.message) : textOf(error));
}

/** Anything can be thrown, and `String` itself throws on an object with no prototype. */
function textOf(thrown: unknown): string {
  return typeof thrown === 'object' && thrown !== null ? 'an object that is no Error was thrown' : String(thrown);
}
