// Draws docs/congestion.svg and docs/sharing.svg from runs of the simulator, and prints their figures.
// Usage: npm test -- native && node scripts/plot-congestion.mjs
import { execFileSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';

const root = new URL('..', import.meta.url);
const [WIDTH, LEFT, RIGHT, CHART_HEIGHT] = [760, 56, 16, 250];
const [GREY, ORANGE] = ['#6b727b', '#c2570c'];
const COLOURS = ['#0b6bcb', '#1a8a4a', '#8a3ffc', '#b3261e', '#00838f'];
const ROWS_PER_SECOND = 10;

/** @typedef {{ top: number, height: number, ticks: number[], unit: string }} Panel */
/** @typedef {{ name: string, colour: string, values: number[] }} Curve */
/** @typedef {{ title: string, rates: Curve[], queue: number[] }} Chart */

/** @type {Panel} */
const RATE = { top: 30, height: 120, ticks: [0, 1, 2, 3, 4], unit: 'Mbit/s' };
/** @type {Panel} */
const QUEUE = { top: 168, height: 50, ticks: [0, 150, 300], unit: 'ms' };

/**
 * Runs one test, and returns a function that gives a column of its trace.
 * @param {string} program @param {string} test
 */
function trace(program, test) {
  const settings = { WEIR_TEST_TRACE: '1', WEIR_BED_PATH: '3,50,200', WEIR_BED_SEEDS: '1' };
  const lines = execFileSync(new URL(`.build/${program}`, root).pathname, [test], {
    env: { ...process.env, ...settings },
    encoding: 'utf8',
  }).split('\n');
  console.log(lines.filter((line) => !line.startsWith('trace,')).join('\n'));
  const rows = lines.filter((line) => line.startsWith('trace,')).map((line) => line.split(','));
  return (/** @type {number} */ column) => rows.map((row) => Number(row[column] ?? 0));
}

/** Mbit/s over the last second, from a count of bytes. @param {number[]} counts */
const rateOf = (counts) =>
  counts.map((bytes, row) => (8 * (bytes - (counts[row - ROWS_PER_SECOND] ?? 0))) / 1e6);

/** @returns {Chart} */
function steps() {
  const column = trace('address/weir_tests', 'follows_a_link_that_steps_down_and_up');
  const rates = [
    { name: 'capacity', colour: GREY, values: column(2).map((bits) => bits / 1e6) },
    { name: 'target', colour: COLOURS[0] ?? GREY, values: column(3).map((bits) => bits / 1e6) },
  ];
  return { title: 'A link that steps down and up', rates, queue: column(4) };
}

/**
 * The bed's columns are the time, the queue and TCP's bytes, and then each call's video and data.
 * @param {string} title @param {string} test @returns {Chart}
 */
function onBed(title, test) {
  const column = trace('bed/weir_bed', test);
  const rates = [
    { name: 'TCP', colour: GREY, values: rateOf(column(3)) },
    { name: 'data', colour: GREY, values: rateOf(column(5)) },
    ...COLOURS.map((colour, call) => ({
      name: 'video',
      colour,
      values: rateOf(column(4 + 2 * call)),
    })),
  ];
  return { title, rates: rates.filter(({ values }) => values.some(Boolean)), queue: column(2) };
}

/** @param {Chart} chart */
function draw({ title, rates, queue }) {
  /** @param {number} row */
  const x = (row) => (LEFT + (row / queue.length) * (WIDTH - LEFT - RIGHT)).toFixed(1);
  /** @param {Panel} panel @param {number} value */
  const y = ({ top, height, ticks }, value) =>
    (top + height * (1 - Math.min(value / Math.max(...ticks), 1))).toFixed(1);
  /** @param {Panel} panel */
  const grid = (panel) => [
    ...panel.ticks.map(
      (tick) =>
        `<path d="M${LEFT} ${y(panel, tick)}H${WIDTH - RIGHT}" stroke="#e2e5e9"/>` +
        `<text x="${LEFT - 6}" y="${y(panel, tick)}" dy="4" text-anchor="end">${tick}</text>`,
    ),
    `<text transform="translate(16 ${panel.top + panel.height / 2}) rotate(-90)" text-anchor="middle">${panel.unit}</text>`,
  ];
  /** @param {Panel} panel @param {Curve} curve */
  const line = (panel, { colour, values }) => {
    const points = values.map((value, row) => `${x(row)},${y(panel, value)}`);
    return `<polyline fill="none" stroke="${colour}" stroke-width="1.3" points="${points.join(' ')}"/>`;
  };
  const queued = { name: 'queue', colour: ORANGE, values: queue };
  const legend = [...rates, queued].map(
    ({ name, colour }) => `<tspan dx="12" fill="${colour}">${name}</tspan>`,
  );
  const seconds = Array.from({ length: Math.ceil(queue.length / 100) }, (_, i) => 10 * i);
  return [
    `<text x="${LEFT}" y="18" font-weight="bold">${title}</text>`,
    `<text x="${WIDTH - RIGHT}" y="18" text-anchor="end">${legend.join('')}</text>`,
    ...grid(RATE),
    ...grid(QUEUE),
    ...seconds.map(
      (at) => `<text x="${x(at * ROWS_PER_SECOND)}" y="236" text-anchor="middle">${at} s</text>`,
    ),
    ...rates.map((curve) => line(RATE, curve)),
    line(QUEUE, queued),
  ];
}

/** @param {string} file @param {Chart[]} charts */
function write(file, charts) {
  const svg = [
    `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 ${WIDTH} ${charts.length * CHART_HEIGHT}" font-family="sans-serif" font-size="12" fill="#444">`,
    '<rect width="100%" height="100%" fill="#fff"/>',
    ...charts.flatMap((chart, index) => [
      `<g transform="translate(0 ${index * CHART_HEIGHT})">`,
      ...draw(chart),
      '</g>',
    ]),
    '</svg>\n',
  ];
  writeFileSync(new URL(`docs/${file}`, root), svg.join('\n'));
}

write('congestion.svg', [steps()]);
write('sharing.svg', [
  onBed('Beside a bulk channel of its own', 'video_keeps_its_share_when_its_own_channel_starts'),
  onBed('Beside a CUBIC transfer', 'video_keeps_its_share_when_cubic_starts'),
  onBed('Two videos', 'a_later_video_gets_half'),
  onBed('Five videos', 'five_videos_share_evenly'),
]);
