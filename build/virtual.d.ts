// The modules that embed.js generates.

declare module 'virtual:blake2b-wasm' {
  const base64: string;
  export default base64;
}

declare module 'virtual:blake3-wasm' {
  const base64: string;
  export default base64;
}

declare module 'virtual:secp256k1-wasm' {
  const base64: string;
  export default base64;
}

declare module 'virtual:zstd-wasm' {
  const base64: string;
  export default base64;
}

declare module 'virtual:viewer' {
  export const script: string;
  export const style: string;
}

declare module 'virtual:recorder' {
  const script: string;
  export default script;
}
