const KEY = 'binproto-dissect.theme';

/** A sandboxed frame or a strict browser refuses storage. The theme then lasts until the page is left. */
function withStorage<T>(use: (storage: Storage) => T): T | null {
  try {
    return use(localStorage);
  } catch {
    return null;
  }
}

export function restoreTheme(): void {
  const theme = withStorage((storage) => storage.getItem(KEY));
  if (theme === 'light' || theme === 'dark') document.documentElement.dataset.theme = theme;
}

export function switchTheme(): void {
  const { dataset } = document.documentElement;
  const isDark = dataset.theme ? dataset.theme === 'dark' : matchMedia('(prefers-color-scheme: dark)').matches;
  const theme = isDark ? 'light' : 'dark';
  dataset.theme = theme;
  withStorage((storage) => storage.setItem(KEY, theme));
}
