// Charts from the keyboard: Tab reaches a chart once, the arrows move within it, Enter chooses.

/** The attributes that make a shape a button. `key` finds it again after a redrawing. */
const control = (words, key, onclick) => ({
  role: "button",
  tabindex: -1,
  "aria-label": words,
  "data-key": key,
  onclick,
});

/** Call before a chart is redrawn, and call what it gives afterwards. */
function holdFocus(picture) {
  const key = picture.contains(document.activeElement) && document.activeElement.dataset.key;
  return () => {
    const shape = (selector) => picture.querySelector(`[role=button]${selector}`);
    const again = key && shape(`[data-key="${key}"]`);
    (again || shape(".chosen") || shape(""))?.setAttribute("tabindex", 0);
    if (again) again.focus({ preventScroll: true });
  };
}

function listenToKeys(picture) {
  picture.addEventListener("keydown", (event) => {
    const shapes = [...picture.querySelectorAll("[role=button]")];
    const at = shapes.indexOf(event.target);
    const places = { ArrowLeft: at - 1, ArrowRight: at + 1, Home: 0, End: shapes.length - 1 };
    const next = shapes[places[event.key]];
    if (event.key === "Enter" || event.key === " ") event.target.dispatchEvent(new Event("click"));
    else if (next) {
      event.target.setAttribute("tabindex", -1);
      next.setAttribute("tabindex", 0);
      next.focus({ preventScroll: true });
    } else return;
    event.preventDefault();
  });
  // A tooltip does not show for the keyboard, so the chart's readout says the same.
  const readout = picture.parentElement.querySelector(".readout");
  picture.addEventListener("focusin", ({ target }) => (readout.textContent = target.ariaLabel));
  picture.addEventListener("focusout", () => (readout.textContent = ""));
}
