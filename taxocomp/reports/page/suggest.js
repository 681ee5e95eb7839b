// The page of `suggest`: each request with its possible parents and its neighbourhood.

const strength = (confidence) => (confidence >= CONFIDENT ? "strong" : confidence >= 0.3 ? "fair" : "weak");

function optionCard(item, option, at) {
  const chosen = placements.states[item].parents.includes(option.node);
  const rated = option.confidence !== undefined;
  const meter = el("i");
  meter.style.width = `${100 * (option.confidence ?? 0)}%`;
  return el(`li.option.${chosen ? "chosen" : ""}`,
    el("input", {
      type: "checkbox",
      checked: chosen,
      title: "Tick several for more than one parent",
      "aria-label": `${termAt(option.node).label} is a parent`,
      "data-key": `also ${option.node}`,
      onchange: () => chooseParent(item, option.node, true),
    }),
    el("button", { "data-key": `only ${option.node}`, onclick: (e) => chooseParent(item, option.node, e.shiftKey) },
      el("div.line", termName(option.node)),
      trail(option.node),
      option.children.length > 0 && el("div.why", `Adopts ${labelsOf(option.children)}`),
      option.reasons.map((reason) => el("div.why.reason", reason))),
    rated && el(`div.rating.${strength(option.confidence)}`,
      el("b", percent(option.confidence)), el("div.bar", meter), at < 9 && el("kbd", String(at + 1))));
}

function optionList(item) {
  const { options, parents: [proposed], confidence, reasons } = REQUESTS[item];
  const others = placements.states[item].parents.filter((node) => !options.some((option) => option.node === node));
  return el("ul.options",
    others.map((node) => optionCard(item, { node, children: [], reasons: [], ...(node === proposed && { confidence, reasons }) })),
    options.map((option, at) => optionCard(item, option, at)));
}

function neighbourhood(item, parent, above) {
  const request = REQUESTS[item];
  const { children } = placements.states[item];
  const adoptable = (node) => {
    const adopted = children.includes(node);
    const possible = adopted || (termAt(node).kind === "" && !above.has(node));
    const box = el("input", {
      type: "checkbox",
      checked: adopted,
      "aria-label": `Adopt ${termAt(node).label}`,
      "data-key": `child ${parent} ${node}`,
      onchange: () => toggleChild(item, node),
    });
    return termLine(node, adopted ? "adopted" : "", possible && el("label.adopt", box, adopted ? "adopted" : "adopt"));
  };
  const mates = [...REQUEST_AT].filter(([, other]) => {
    const { decision, parents } = placements.states[other];
    return other !== item && decision === "accept" && parents.includes(parent);
  });
  // A deeper term that was on offer stays in view when it is unticked.
  const offered = [...request.children, ...offeredChildren(item, parent)].filter((node) =>
    parent === TOP || lineage([node], filedUnder).has(parent));
  const siblings = [...new Set([...offered, ...mates.map(([node]) => node), ...termAt(parent).children])];
  const subject = el("div.term.subject", el("div.line", el("bdi.name", request.name), el("span.chip", "new")));
  return treeUnder(parent, [
    branch(subject, children.map((node) => branch(adoptable(node)))),
    ...someOf(`under ${parent}`, siblings.filter((node) => !children.includes(node)), request.name, adoptable),
  ], placedUnder);
}

function warnings(item) {
  const { duplicates, parents: proposed } = REQUESTS[item];
  const { parents } = placements.states[item];
  const problem = parents.length && !exists(item) && obstacle(item);
  const waiting = awaited(item);
  return [
    ...duplicates.map(({ node, reason, exact }) => el(`div.banner.${exact ? "error" : "warning"}`,
      el("div.line", el("b", exact ? "Exists already:" : "Possible duplicate:"), termName(node), el("span", reason)),
      termAt(node).definition && el("div.quiet", termAt(node).definition))),
    !proposed.length && !exists(item) &&
      el("div.banner.note", el("b", "No good place. "), "Nothing here is a likely parent: choose one, or skip it."),
    problem && el("div.banner.error", problem),
    waiting.length > 0 && el("div.banner.note", `It is added only if you accept ${labelsOf(waiting)} too.`),
  ];
}

function requestDetail(item) {
  const { name, definition, synonyms, id } = REQUESTS[item];
  const { parents } = placements.states[item];
  const above = lineageAround(item, parents);
  return el("article",
    el("div.title",
      el("div",
        el("h2", { dir: "auto" }, name, id && el("code.id", id)),
        el("p", { dir: "auto" }, definition || el("span.quiet", "No definition was given.")),
        synonyms.length > 0 && el("p.quiet", `Synonyms: ${synonyms.join(", ")}`)),
      queue.buttons("Accept", "Skip")),
    warnings(item),
    el("div.columns",
      el("section", el("h3", "Parents"), parentSearch(item), optionList(item)),
      el("section", { id: "neighbourhood" }, el("h3", "Neighbourhood"),
        parents.map((parent) => neighbourhood(item, parent, above)),
        !parents.length && el("p.empty", "Choose a parent to see the term in place."))));
}

function requestRow(item) {
  const { name, duplicates, confidence, parents: proposed, options } = REQUESTS[item];
  const { parents } = placements.states[item];
  if (exists(item)) return [name, "exists already", el("span.chip.error", "exists")];
  const note = !parents.length ? (proposed.length ? "no parent chosen" : "no good place")
    : `${parents[0] === TOP ? "at" : "under"} ${labelsOf(parents)}`;
  if (duplicates.length) return [name, note, el("span.chip.warning", "duplicate?")];
  const shown = parents[0] === proposed[0] ? confidence : options.find(({ node }) => node === parents[0])?.confidence;
  return [name, note, parents.length && shown !== undefined ? el(`b.${strength(shown)}`, percent(shown)) : ""];
}

byId("accept-confident").addEventListener("click", () => {
  const items = confident().filter((item) => queue.shown.includes(item) && !obstacle(item));
  placements.change(...items.map((item) => [item, { decision: "accept" }]));
  say(`Accepted ${counted(items.length, "proposal")} of ${percent(CONFIDENT)} or more.`);
  queue.refresh();
});

const alphabet = new Intl.Collator(undefined, { numeric: true });
const sureness = (item) => (REQUESTS[item].parents.length ? REQUESTS[item].confidence : 0);
const parentLabels = (item) => labelsOf(placements.states[item].parents);

queue.start({
  decisions: placements,
  words: { accept: "Accepted", skip: "Skipped" },
  text: (item) => `${REQUESTS[item].name} ${parentLabels(item)}`,
  row: requestRow,
  detail: requestDetail,
  canAccept: (item) => !obstacle(item),
  save: saveDecisions,
  filters: {
    "Under 80%": (item) => sureness(item) < CONFIDENT,
    "Possible duplicates": (item) => REQUESTS[item].duplicates.length > 0,
    "Adopts children": (item) => placements.states[item].children.length > 0,
    "No good place": (item) => !REQUESTS[item].parents.length,
  },
  sorts: {
    "As requested": (a, b) => a - b,
    "Most confident": (a, b) => sureness(b) - sureness(a),
    "Least confident": (a, b) => sureness(a) - sureness(b),
    "By name": (a, b) => alphabet.compare(REQUESTS[a].name, REQUESTS[b].name),
    "By parent": (a, b) => alphabet.compare(parentLabels(a), parentLabels(b)),
  },
  refreshed() {
    const shown = new Set(queue.shown);
    const number = confident().filter((item) => shown.has(item)).length;
    byId("accept-confident").textContent = `Accept ${number} confident`;
    byId("accept-confident").disabled = !number;
  },
  keys(event, key) {
    // By the key's place, since Shift changes the character.
    const option = REQUESTS[queue.current].options[Number(/^(?:Digit|Numpad)(\d)$/.exec(event.code)?.[1]) - 1];
    if (option) return () => chooseParent(queue.current, option.node, event.shiftKey);
    return { f: () => byId("find").focus(), c: () => byId("neighbourhood").querySelector("input")?.focus() }[key];
  },
});
