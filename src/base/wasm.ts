// TypeScript declares WebAssembly only along with the DOM.
declare const WebAssembly: {
  Module: new (binary: Uint8Array) => object;
  Instance: new (module: object, imports: object) => { exports: unknown };
  Memory: new (pages: { initial: number; maximum: number }) => { readonly buffer: ArrayBuffer };
  Table: new (slots: { element: 'anyfunc'; initial: number; maximum: number }) => object;
};

const PAGE_BYTES = 65_536;

/** A memory of a fixed size, for a binary that imports one. */
export function wasmMemory(bytes: number): { readonly buffer: ArrayBuffer } {
  return new WebAssembly.Memory({ initial: bytes / PAGE_BYTES, maximum: bytes / PAGE_BYTES });
}

export function wasmTable(slots: number): object {
  return new WebAssembly.Table({ element: 'anyfunc', initial: slots, maximum: slots });
}

/** Returns a function that makes instances of a binary. The binary is compiled once, for the first of them. */
export function wasmFactory<Exports>(base64: string, imports: object = {}): () => Exports {
  let module: object | undefined;
  return () => {
    module ??= new WebAssembly.Module(Buffer.from(base64, 'base64'));
    return new WebAssembly.Instance(module, imports).exports as Exports;
  };
}
