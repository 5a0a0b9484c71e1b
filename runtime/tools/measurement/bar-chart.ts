export interface Bar {
  readonly label: string;
  readonly value: number;
  /** Written beside the bar. */
  readonly caption: string;
  readonly isHighlighted?: boolean;
}

/** The bars of one panel share a scale, which starts at zero. */
export interface Panel {
  readonly title: string;
  readonly bars: readonly Bar[];
}

const CHARACTER_WIDTH = 7.5;
const MARGIN = 20;
const ROW = 22;
const BAR_LENGTH = 360;

/** What XML cannot hold at all becomes U+FFFD. */
const escape = (text: string) =>
  text
    .toWellFormed()
    .replace(/[\p{Cc}\ufffe\uffff]/gu, "\ufffd")
    .replace(/[&<>]/g, (character) => `&#${character.charCodeAt(0)};`);

const widthOf = (texts: readonly string[]) =>
  Math.ceil(Math.max(0, ...texts.map(({ length }) => length)) * CHARACTER_WIDTH);

export function barChart(title: string, panels: readonly Panel[]): string {
  const bars = panels.flatMap((panel) => panel.bars);
  const left = MARGIN + widthOf(bars.map(({ label }) => label)) + 10;
  const titles = widthOf([title, ...panels.map((panel) => panel.title)]) * 1.2;
  const width = Math.ceil(
    Math.max(left + BAR_LENGTH + widthOf(bars.map(({ caption }) => caption)) + 8, MARGIN + titles) + MARGIN,
  );
  let y = MARGIN + 14;
  const text = (x: number, content: string, attributes = "") =>
    `<text x="${x}" y="${y}" ${attributes}>${escape(content)}</text>`;
  const shapes = [text(MARGIN, title, 'font-size="16" font-weight="bold"')];
  for (const panel of panels) {
    y += ROW * 1.5;
    shapes.push(text(MARGIN, panel.title, 'font-weight="bold"'));
    const most = Math.max(Number.MIN_VALUE, ...panel.bars.map(({ value }) => value));
    for (const { label, value, caption, isHighlighted } of panel.bars) {
      y += ROW;
      const length = Math.max(1, Math.round((value / most) * BAR_LENGTH));
      shapes.push(
        text(left - 10, label, 'text-anchor="end"'),
        `<rect x="${left}" y="${y - 12}" width="${length}" height="15" fill="${isHighlighted ? "#c2502a" : "#8a9bab"}"/>`,
        text(left + length + 8, caption),
      );
    }
  }
  const height = y + MARGIN;
  return `<svg xmlns="http://www.w3.org/2000/svg" width="${width}" height="${height}" viewBox="0 0 ${width} ${height}" font-family="sans-serif" font-size="13" fill="#222">
<title>${escape(title)}</title>
<rect width="${width}" height="${height}" fill="#fff"/>
${shapes.join("\n")}
</svg>
`;
}
