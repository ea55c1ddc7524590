// A tempo from taps.

const FEWEST = 4;
const PAUSE_MS = 1800; // a longer gap ends the tapping: it would be under 34 BPM

// `shown` gets a text after each tap, and `ended` the tempo once the taps stop.
export function tapper(shown, ended) {
  let times = [];
  let timer;

  // The least-squares line through all the taps, which one early or late tap hardly moves.
  function tempo() {
    const places = times.map((_, index) => index - (times.length - 1) / 2);
    const sum = (terms) => terms.reduce((total, term) => total + term);
    const beat = sum(places.map((place, index) => place * times[index])) / sum(places.map((place) => place ** 2));
    return Math.round(600_000 / beat) / 10;
  }

  function finish() {
    clearTimeout(timer);
    if (times.length >= FEWEST) ended(tempo());
    times = [];
    shown("");
  }

  function tap() {
    times.push(performance.now());
    shown(times.length < FEWEST ? "Keep tapping…" : `${tempo()} BPM. Stop tapping to keep it.`);
    clearTimeout(timer);
    timer = setTimeout(finish, PAUSE_MS);
  }

  return { tap, finish };
}
