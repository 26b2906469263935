export { PacketDecoder } from './decoder.js';
export { addressText, endpointsOf } from './endpoints.js';
export { NETWORK_FINDINGS } from './findings.js';
