/** Loaded on first use, because most captures hold no signature. */
export function nodeCrypto(): typeof import('node:crypto') {
  return process.getBuiltinModule('node:crypto');
}

export function sha256(content: Uint8Array): Uint8Array {
  return nodeCrypto().hash('sha256', content, 'buffer');
}
