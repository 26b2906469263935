const LONGEST_STEM = 100;
const EXTENSION = /\.[A-Za-z0-9]{1,16}$/;
/** Windows takes these for devices, whatever follows a dot. */
const DEVICE = /^(con|prn|aux|nul|com\d|lpt\d)(\.|$)/i;

/** A captured name as that of a plain, visible file on any platform, in two parts so that a suffix can go between. */
export function safeFileName(hint: string): { stem: string; extension: string } {
  const extension = EXTENSION.exec(hint.slice(-17))?.[0] ?? '';
  const stem = hint
    .slice(0, Math.min(hint.length - extension.length, LONGEST_STEM))
    .replace(/[^\w.-]|^[.-]|\.$/g, '_')
    .replaceAll('..', '__');
  return { stem: DEVICE.test(stem) ? `_${stem}` : stem || 'object', extension };
}
