import type { Finding } from '../../model/finding.js';

/** A warning or an error. */
export const isFault = ({ kind }: Finding): boolean => kind.severity !== 'note';
