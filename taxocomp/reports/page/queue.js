// The list of items with its filters, the open item, and the keyboard: what both pages share.

/**
 * `view` gives: decisions; words for accept and skip; text(item) to filter by; row(item) as
 * [name, note, badge]; detail(item); filters and sorts by name; keys; canAccept(item); save().
 */
const queue = {
  start(view) {
    this.view = view;
    this.rows = DATA.items.map((_, item) =>
      el("li", { id: `item-${item}`, role: "option", onclick: () => this.open(item) }));
    const has = (decision) => (item) => view.decisions.states[item].decision === decision;
    this.filters = {
      All: () => true,
      Undecided: has(""),
      [view.words.accept]: has("accept"),
      [view.words.skip]: has("skip"),
      ...view.filters,
    };
    byId("show").append(...Object.keys(this.filters).map((name) => el("option", name)));
    byId("sort").append(...Object.keys(view.sorts).map((name) => el("option", name)));
    for (const id of ["filter", "show", "sort"]) byId(id).addEventListener("input", () => this.arrange());
    byId("undo").addEventListener("click", () => this.undo());
    byId("save").addEventListener("click", () => this.save());
    addEventListener("keydown", (event) => this.press(event));
    this.current = view.decisions.items("")[0];
    this.arrange();
  },

  /** Filter and sort. A decision alone does neither, so that rows stay where the eye left them. */
  arrange() {
    const words = searchWords(byId("filter").value);
    const passes = this.filters[byId("show").value];
    const matches = (item) => {
      const text = words.length ? folded(this.view.text(item)) : "";
      return words.every((word) => text.includes(word));
    };
    this.shown = [...this.rows.keys()].filter((item) => passes(item) && matches(item));
    this.shown.sort(this.view.sorts[byId("sort").value]);
    const list = document.createDocumentFragment();
    byId("queue").replaceChildren();
    for (const item of this.shown) list.append(this.rows[item]);
    byId("queue").append(list);
    this.open(this.shown.includes(this.current) ? this.current : this.shown[0]);
  },

  open(item) {
    if (item !== this.current) {
      unfolded.clear();
      byId("detail").scrollTop = 0;
      if (byId("detail").contains(document.activeElement)) byId("queue").focus();
    }
    this.rows[this.current]?.removeAttribute("aria-selected");
    this.current = item;
    this.rows[item]?.setAttribute("aria-selected", "true");
    byId("queue").setAttribute("aria-activedescendant", this.rows[item]?.id ?? "");
    this.refresh();
    this.rows[item]?.scrollIntoView({ block: "nearest" });
  },

  /** Bring everything up to date with the decisions. Only rows that changed are drawn again. */
  refresh() {
    const { decisions, words } = this.view;
    this.rows.forEach((row, item) => {
      const state = decisions.states[item];
      if (row.drawn === state) return;
      const [name, note, badge] = this.view.row(item);
      const mark = el("span.mark", { role: "img", "aria-label": words[state.decision] ?? "Undecided" });
      row.replaceChildren(mark, el("div", el("bdi.name", name), el("bdi.quiet", note)), badge);
      row.className = state.decision;
      row.drawn = state;
    });
    const [accepted, skipped, left] = ["accept", "skip", ""].map((kind) => decisions.items(kind).length);
    byId("tally").textContent =
      `${accepted} ${words.accept}, ${skipped} ${words.skip}, ${left} undecided`.toLowerCase();
    byId("accepted-share").style.width = `${(100 * accepted) / (this.rows.length || 1)}%`;
    byId("skipped-share").style.width = `${(100 * skipped) / (this.rows.length || 1)}%`;
    byId("undo").disabled = !decisions.history.length;
    this.view.refreshed?.();
    this.redraw();
  },

  /** Draw the open item again, and keep the focus on the control that had it. */
  redraw() {
    const key = document.activeElement?.dataset.key;
    const nothing = el("p.empty", this.rows.length ? "Nothing matches the filters." : "Nothing to review.");
    byId("detail").replaceChildren(this.current === undefined ? nothing : this.view.detail(this.current));
    if (key) [...byId("detail").querySelectorAll("[data-key]")].find((n) => n.dataset.key === key)?.focus();
  },

  move(step) {
    const next = this.shown[this.shown.indexOf(this.current) + step];
    if (next !== undefined) this.open(next);
    return next !== undefined;
  },

  decide(decision) {
    if (this.current === undefined || (decision === "accept" && !this.view.canAccept(this.current))) return;
    say();
    this.view.decisions.change([this.current, { decision }]);
    if (!this.move(1)) this.refresh();
  },

  /** The two buttons of the open item. */
  buttons(accept, skip) {
    const { decision } = this.view.decisions.states[this.current];
    const button = (kind, text, disabled) => el(`button.${kind}`,
      { id: kind, disabled, "aria-pressed": String(decision === kind), onclick: () => this.decide(kind) },
      decision === kind ? this.view.words[kind] : text);
    return el("div.actions", button("skip", skip, false), button("accept", accept, !this.view.canAccept(this.current)));
  },

  undo() {
    const item = this.view.decisions.undo();
    this.open(this.shown.includes(item) ? item : this.current);
  },

  save() {
    this.view.save();
    this.view.decisions.atRisk = false;
  },

  press(event) {
    const key = event.key.length === 1 ? event.key.toLowerCase() : event.key;
    const typing = event.target.matches("input[type=search], select");
    const keys = {
      j: () => this.move(1),
      k: () => this.move(-1),
      ArrowDown: () => this.move(1),
      ArrowUp: () => this.move(-1),
      a: () => event.repeat || this.decide("accept"),
      s: () => event.repeat || this.decide("skip"),
      u: () => this.undo(),
      "/": () => byId("filter").select(),
    };
    let action;
    if (event.ctrlKey || event.metaKey) action = key === "s" && (() => this.save());
    else if (event.altKey || event.defaultPrevented) action = null;
    else if (key === "Escape" || (key === "Enter" && event.target.id === "filter")) action = () => byId("queue").focus();
    else if (!typing) action = keys[key] ?? (this.current !== undefined && this.view.keys?.(event, key));
    if (action) {
      event.preventDefault();
      action();
    }
  },
};
