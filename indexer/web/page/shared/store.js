// The state of a page, from which all of it is drawn.

/**
 * `draw` is called once for all the updates of one event, with the names of what they changed.
 * @template {object} State
 * @param {State} state
 * @param {(changed: Set<string>) => void} draw
 * @returns {(changes: Partial<State>) => void}
 */
export function updater(state, draw) {
  /** @type {Set<string> | undefined} */
  let changed;
  return (changes) => {
    Object.assign(state, changes);
    if (!changed) {
      const names = (changed = new Set());
      queueMicrotask(() => {
        changed = undefined;
        draw(names);
      });
    }
    for (const name of Object.keys(changes)) changed.add(name);
  };
}

/**
 * For what follows from the state, and is slow at 100,000 tracks. The last result is kept for as
 * long as the arguments are the same objects.
 * @template {(...values: any[]) => unknown} Compute
 * @param {Compute} compute
 * @returns {Compute}
 */
export function memo(compute) {
  /** @type {{ values: unknown[], result: unknown } | undefined} */
  let last;
  return /** @type {Compute} */ (
    (...values) => {
      if (!last || values.some((value, index) => value !== last?.values[index])) {
        last = { values, result: compute(...values) };
      }
      return last.result;
    }
  );
}
