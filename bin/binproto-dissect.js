#!/usr/bin/env node
// This file is CommonJS, because starting Node's loader of ES modules costs a tenth of a short run.

function refuse(reason) {
  console.error(`binproto-dissect: ${reason}`);
  process.exit(2);
}

function builtMain() {
  try {
    return require.resolve('../dist/cli/main.cjs');
  } catch {
    refuse('it is not built yet; run `npm ci` in its folder');
  }
}

if (!process.features.require_module) refuse(`it needs Node 20.19, 22.12 or later, and this is ${process.version}`);
require(builtMain());
