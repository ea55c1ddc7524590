// The library as the report shows it, with rows that play and filters that are in the address.

import { browseView, changedQuery } from "../../shared/browse.js";
import { rowOf } from "../../shared/library.js";
import { memo } from "../../shared/store.js";
import { button, dropdown, icon, labelled } from "../../shared/widgets.js";
import { ask } from "../api.js";
import { saveMenu } from "../parts.js";
import { play } from "../player.js";
import { continuesTyping, go } from "../routing.js";
import { trackRow } from "../rows.js";
import { onlyIds, scopeIds, setSettings } from "../scope.js";
import { addToSet } from "../sets.js";
import { state, update } from "../state.js";

/**
 * @import { Browsing } from "../../shared/browse.js"
 * @import { Library, Places } from "../../shared/library.js"
 * @import { Pointing } from "../../shared/map.js"
 */

/** @type {(library: Library, styles: (Places & { id: number[] }) | undefined) => Places} */
const placesByStyle = memo((library, styles) => {
  const [x, y] = [library.map.x.map(() => -1), [...library.map.y]];
  styles?.id.forEach((id, index) => {
    const row = rowOf(library, id);
    if (row !== undefined) [x[row], y[row]] = [styles.x[index], styles.y[index]];
  });
  return { steps: library.map.steps, x, y, ofStyles: true };
});

/** The map of harmonic style takes seconds in a large library, so it is asked for apart. */
export const places = () =>
  state.library.method === "harmony"
    ? placesByStyle(state.library, ask("styles").value)
    : state.library.map;

/** @type {() => Pointing} */
export const pointing = () => ({
  pointed: state.pointed,
  point: (pointed) => update({ pointed }),
  choose: (id) => play({ id }),
});

export function libraryView() {
  const [query, ids] = [state.params.library, scopeIds()];
  /** @type {Browsing["change"]} */
  const change = (changes, box) => {
    const replace = continuesTyping(box, changes[box ?? ""]) || "panel" in changes;
    go("library", changedQuery(state.params.library, changes), { replace });
  };
  const sets = [["", "Any"], ...state.work.sets.map(({ id, name }) => [id, name])];
  /** @type {Browsing} */
  const browsing = {
    library: state.library,
    places: places(),
    pointing: pointing(),
    query,
    change,
    only: onlyIds(),
    moreFields:
      sets.length > 1 &&
      labelled(
        "Set",
        dropdown(sets, query.set ?? "", (set) => change({ set }), { id: "only-set" }),
      ),
    moreSettings: setSettings(),
    playable: (row, cells) => trackRow(row, cells, { cue: { queue: ids } }),
  };
  const addAll = button([icon("add"), "Add all to the set"], () => addToSet(ids), {
    off: !ids.length,
  });
  return browseView(browsing, "Library", [addAll, saveMenu("selection", ids)]);
}
