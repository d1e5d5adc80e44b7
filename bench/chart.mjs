// An SVG bar for each row that is compared with rivals: how many times better we are than the best rival.
import { format } from './report.mjs';

/** @import { Verdict } from './judge.mjs' */
/** @typedef {{ label: string, rival: string, times: number }} Bar */

const [WIDTH, LEFT, RIGHT, TOP, ROW] = [900, 330, 230, 56, 26];
const COLOURS = { better: '#0b6bcb', worse: '#c2570c', grid: '#e2e5e9', ink: '#444' };

/**
 * @param {string} scenario
 * @param {Verdict[]} verdicts
 * @returns {Bar[]}
 */
export function barsOf(scenario, verdicts) {
  return verdicts.flatMap(({ row: { label, target }, bestRival: rival, ratio }) => {
    if (!target?.ofRival || !rival || !(ratio > 0 && ratio < Infinity)) return [];
    return { label: `${scenario}: ${label}`, rival, times: 'atMost' in target ? 1 / ratio : ratio };
  });
}

/** @param {Bar[]} bars */
export function chart(bars) {
  const powers = bars.map(({ times }) => Math.log2(times));
  const [low, high] = [Math.floor(Math.min(0, ...powers)), Math.ceil(Math.max(1, ...powers))];
  const bottom = TOP + ROW * bars.length;
  /** @param {number} times */
  const x = (times) =>
    Math.round(LEFT + ((Math.log2(times) - low) / (high - low)) * (WIDTH - LEFT - RIGHT));

  const grid = Array.from({ length: high - low + 1 }, (_, step) => 2 ** (low + step)).flatMap(
    (times) => [
      `<path d="M${x(times)} ${TOP}V${bottom}" stroke="${times === 1 ? COLOURS.ink : COLOURS.grid}"/>`,
      `<text x="${x(times)}" y="${bottom + 18}" text-anchor="middle">${times < 1 ? `1/${1 / times}` : times}×</text>`,
    ],
  );
  const rows = bars.flatMap(({ label, rival, times }, index) => {
    const y = TOP + ROW * (index + 0.5);
    return [
      `<text x="${LEFT - 12}" y="${y + 4}" text-anchor="end">${label}</text>`,
      `<path d="M${x(1)} ${y}H${x(times)}" stroke="${times >= 1 ? COLOURS.better : COLOURS.worse}" stroke-width="14"/>`,
      `<text x="${WIDTH - RIGHT + 12}" y="${y + 4}">${format(times)}× ${rival}</text>`,
    ];
  });
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 ${WIDTH} ${bottom + 32}" font-family="sans-serif" font-size="12" fill="${COLOURS.ink}">`,
    '<rect width="100%" height="100%" fill="#fff"/>',
    '<text x="16" y="22" font-size="14" font-weight="bold">weir-rtc against the best other library on each row</text>',
    '<text x="16" y="40">Times as fast or as cheap, on a logarithmic scale.</text>',
    ...grid,
    ...rows,
    '</svg>\n',
  ].join('\n');
}
