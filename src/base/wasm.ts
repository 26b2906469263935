// TypeScript declares WebAssembly only along with the DOM.
declare const WebAssembly: {
  Module: new (binary: Uint8Array) => object;
  Instance: new (module: object, imports: object) => { exports: unknown };
};

/** Returns a function that makes instances of a binary. The binary is compiled once, for the first of them. */
export function wasmFactory<Exports>(base64: string, imports: object = {}): () => Exports {
  let module: object | undefined;
  return () => {
    module ??= new WebAssembly.Module(Buffer.from(base64, 'base64'));
    return new WebAssembly.Instance(module, imports).exports as Exports;
  };
}
