// Numbers and times in words.

/** @type {(value: number) => string} */
export const number = (value) => value.toLocaleString("en");

/** @type {(count: number, noun: string, plural?: string) => string} */
export const counted = (count, noun, plural = `${noun}s`) =>
  `${number(count)} ${count === 1 ? noun : plural}`;

/** @type {(text: string) => string} */
export const capitalised = (text) => text.charAt(0).toUpperCase() + text.slice(1);

/**
 * Rounded down, so that an unsure key never seems to reach the threshold.
 * @type {(share: number) => string}
 */
export const percent = (share) => `${Math.floor(Math.round(share * 1e4) / 100)}%`;

/** @type {(time: number) => string} */
export function clock(time) {
  const seconds = Math.floor(time);
  const [hours, minutes] = [Math.floor(seconds / 3600), Math.floor(seconds / 60) % 60];
  const two = (/** @type {number} */ value) => String(value).padStart(2, "0");
  return `${hours ? `${hours}:${two(minutes)}` : minutes}:${two(seconds % 60)}`;
}

/** @type {(seconds: number) => string} */
export function lengthInWords(seconds) {
  const minutes = Math.ceil(seconds / 60);
  return minutes < 120 ? counted(minutes, "minute") : counted(Math.round(minutes / 60), "hour");
}
