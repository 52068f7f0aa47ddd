// The light and dark themes.
import { createContext, type ComponentChildren, type VNode } from 'preact';
import { useContext, useEffect, useMemo, useState } from 'preact/hooks';

const COLORS = [
  'text',
  'muted',
  'line',
  'wire',
  'card',
  'hub',
  'route',
  'destination',
  'bad',
  'warn',
  'degraded',
  'path',
] as const;

/** The style sheet's colors, for what is drawn on a canvas. */
export type Palette = Readonly<Record<(typeof COLORS)[number], string>>;

export const FONT = 'system-ui, "Liberation Sans", sans-serif';

const prefersDark = matchMedia('(prefers-color-scheme: dark)');

function applyTheme(isDark: boolean): Palette {
  document.documentElement.dataset.theme = isDark ? 'dark' : 'light';
  const style = getComputedStyle(document.documentElement);
  return Object.fromEntries(
    COLORS.map((name) => [name, style.getPropertyValue(`--${name}`).trim()]),
  ) as Palette;
}

const Theme = createContext({ palette: {} as Palette, isDark: false, toggle: (): void => {} });

export const usePalette = (): Palette => useContext(Theme).palette;

export function Themed({ children }: { children: ComponentChildren }): VNode {
  const [isDark, setDark] = useState(prefersDark.matches);
  useEffect(() => prefersDark.addEventListener('change', ({ matches }) => setDark(matches)), []);
  const theme = useMemo(
    () => ({ palette: applyTheme(isDark), isDark, toggle: () => setDark(!isDark) }),
    [isDark],
  );
  return <Theme.Provider value={theme}>{children}</Theme.Provider>;
}

export function ThemeButton(): VNode {
  const { isDark, toggle } = useContext(Theme);
  return (
    <button class="theme" onClick={toggle}>
      {isDark ? 'Light' : 'Dark'} theme
    </button>
  );
}
