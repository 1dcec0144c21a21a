export interface Bar {
  label: string;
  value: number;
  /** Set for the product, as against what it is compared with. */
  isOurs?: boolean;
}

export interface Panel {
  title: string;
  bars: Bar[];
}

const WIDTH = 720;
const LEFT = 250;
const LONGEST_BAR = 410;
const ROW = 26;

/** Panels of horizontal bars as SVG. Each panel has its own linear scale, which starts at zero. */
export function drawChart(title: string, panels: Panel[]): string {
  const shapes: string[] = [];
  let y = 0;
  for (const panel of panels) {
    y += ROW;
    shapes.push(`<text x="10" y="${y}" font-weight="bold">${panel.title}</text>`);
    const largest = Math.max(...panel.bars.map(({ value }) => value));
    for (const { label, value, isOurs } of panel.bars) {
      const width = Math.max(1, Math.round((LONGEST_BAR * value) / largest));
      y += ROW;
      shapes.push(
        `<text x="10" y="${y}">${label}</text>`,
        `<rect x="${LEFT}" y="${y - 15}" width="${width}" height="20" fill="${isOurs ? '#17753b' : '#8c96a5'}"/>`,
        `<text x="${LEFT + width + 6}" y="${y}">${formatFigure(value)}</text>`,
      );
    }
    y += ROW / 2;
  }
  const size = `width="${WIDTH}" height="${y}"`;
  const content = [`<title>${title}</title>`, `<rect ${size} fill="#fff"/>`, ...shapes];
  return `<svg xmlns="http://www.w3.org/2000/svg" ${size} font-family="sans-serif" font-size="13">\n  ${content.join('\n  ')}\n</svg>\n`;
}

/** Runs differ by more than a further digit would show. */
export function formatFigure(value: number): string {
  return value.toLocaleString('en-US', { maximumFractionDigits: value < 1 ? 2 : value < 100 ? 1 : 0 });
}
