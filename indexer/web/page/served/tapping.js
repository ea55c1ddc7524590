// A tempo from taps.

const FEWEST = 4;

/** @type {(values: number[]) => number} */
const meanOf = (values) => values.reduce((sum, value) => sum + value) / values.length;

/**
 * The least-squares line through the taps, which one early or late tap hardly moves. The usual gap
 * tells which beat each tap is on, so a missed beat or a doubled tap does no harm.
 * @type {(times: number[]) => number | undefined} In milliseconds. Too few give no tempo.
 */
export function tappedTempo(times) {
  if (times.length < FEWEST) return;
  const gaps = times.slice(1).map((time, index) => time - times[index]);
  const usual = gaps.toSorted((a, b) => a - b)[Math.floor(gaps.length / 2)];
  const beats = [0];
  for (const gap of gaps) beats.push(beats[beats.length - 1] + Math.round(gap / usual));
  const places = beats.map((beat) => beat - meanOf(beats));
  const period =
    meanOf(places.map((place, index) => place * times[index])) /
    meanOf(places.map((place) => place ** 2));
  return Math.round(600_000 / period) / 10 || undefined;
}
