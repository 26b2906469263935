import { plural, quote } from '../../../src/kit/index.js';
import type { PackedHash } from '../facts.js';
import { fingerprintOfHash } from '../fingerprints.js';
import type { Store } from './store.js';

const NAMED_BLOBS = 3;
const LONGEST_PATH = 200;

/** Says which blobs below a root were never seen. Each directory is searched once, and then forgotten. */
export function missingBlobsBelow(store: Store, root: PackedHash): string | null {
  const missing: string[] = [];
  const directories: [hash: PackedHash, path: string][] = [[root, '']];
  for (const [hash, path] of directories) {
    const key = fingerprintOfHash(hash);
    const entries = store.blob(hash) && store.trees.get(key);
    if (!entries) continue;
    store.trees.delete(key);
    for (const entry of entries) {
      if (!store.blob(entry.hash)) missing.push(path + entry.name);
      else directories.push([entry.hash, `${path}${entry.name}/`.slice(-LONGEST_PATH)]);
    }
  }
  if (missing.length === 0 || store.mayLackBlobs) return null;
  const named = missing.slice(0, NAMED_BLOBS).map((path) => quote(path, 80));
  const list = `${named.join(', ')}${missing.length > NAMED_BLOBS ? ', …' : ''}`;
  return `the tree names ${plural(missing.length, 'blob')} not seen so far (${list}); the server checks only the root, so send PUT_BLOB for any that it lacks`;
}
