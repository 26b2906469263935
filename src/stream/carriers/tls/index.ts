import type { Carrier } from '../carrier.js';
import { openTls } from './connection.lazy.js';
import { leaveEncrypted } from './encrypted.js';
import { missingHandshake } from './findings.js';
import type { KeyLog } from './key-log.js';
import { sniff } from './sniffer.js';

/** TLS as a carrier. The stream inside is the application data or, if that cannot be decrypted, the records. */
export function tls(keys: KeyLog): Carrier {
  return ({ bytes, latest, entry }) => {
    const verdict = sniff(bytes[latest], entry);
    if (verdict === 'hello') return (link) => openTls(link, keys);
    if (verdict !== 'midway') return verdict;
    return (link) => leaveEncrypted(link, missingHandshake('its handshake is not in the capture'));
  };
}
