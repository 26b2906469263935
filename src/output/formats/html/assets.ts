import { script, style } from 'virtual:viewer';

export interface Assets {
  readonly script: string;
  readonly style: string;
}

/** The viewer's script and style, as the build bundled them. */
export function readAssets(): Assets {
  return { script, style };
}
