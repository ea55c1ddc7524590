// The home chord of a key, held over the music.

const LEVEL = 0.055; // of each note; four together stand beside a mastered track
const FADE = 0.04; // seconds, against clicks

/** @type {AudioContext} */
let context;
/** @type {{ gain: GainNode, oscillators: OscillatorNode[] } | null} */
let sounding = null;

export function silence() {
  if (!sounding) return;
  const { gain, oscillators } = sounding;
  gain.gain.setTargetAtTime(0, context.currentTime, FADE);
  for (const oscillator of oscillators) oscillator.stop(context.currentTime + 8 * FADE);
  sounding = null;
}

/**
 * @param {number} key It counts the major keys from C, and then the minor ones.
 * @param {number} cents The track's tuning.
 */
export function soundChord(key, cents) {
  silence();
  context ??= new AudioContext();
  context.resume();
  const gain = new GainNode(context, { gain: 0 });
  gain.connect(context.destination);
  gain.gain.setTargetAtTime(LEVEL, context.currentTime, FADE);
  const root = 55 + ((key + 5) % 12); // from G3 up, in MIDI numbers
  const oscillators = [-12, 0, key < 12 ? 4 : 3, 7].map((step) => {
    const frequency = 440 * 2 ** ((root + step - 69 + cents / 100) / 12);
    const oscillator = new OscillatorNode(context, { type: "triangle", frequency });
    oscillator.connect(gain);
    oscillator.start();
    return oscillator;
  });
  sounding = { gain, oscillators };
}
