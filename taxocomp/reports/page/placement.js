// Where each request is placed so far. No choice made here can give `add` a cycle or a missing parent.

const CONFIDENT = 0.8;
const REQUESTS = DATA.items;
const REQUEST_AT = new Map();
REQUESTS.forEach(({ node }, item) => {
  if (TERMS[node].kind === "new" && !REQUEST_AT.has(node)) REQUEST_AT.set(node, item);
});

const placements = new Decisions(REQUESTS.map(({ parents, children }) => ({ decision: "", parents, children })), {
  pack: ({ decision, parents, children }) => ({ decision, parents: idsOf(parents), children: idsOf(children) }),
  unpack(stored) {
    const [parents, children] = [stored.parents, stored.children].map((ids) => ids.map((id) => (id ? NODES.get(id) : TOP)));
    const gone = [...parents, ...children].some((node) => node === undefined || termAt(node).kind === "obsolete");
    return gone ? null : { decision: stored.decision, parents, children };
  },
});

function idsOf(nodes) {
  return nodes.map((node) => termAt(node).id);
}

const exists = (item) => REQUESTS[item].duplicates.some((duplicate) => duplicate.exact);

/** A node's parents, where a request's are those chosen for it. */
const placedUnder = (node) => (REQUEST_AT.has(node) ? placements.states[REQUEST_AT.get(node)].parents : filedUnder(node));

/** The nodes and all above them, once the accepted requests other than `item` have adopted their children. */
function lineageAround(item, nodes) {
  const adopters = new Map();
  for (const other of placements.items("accept")) {
    for (const child of other === item ? [] : placements.states[other].children) {
      adopters.set(child, [...(adopters.get(child) ?? []), REQUESTS[other].node]);
    }
  }
  return lineage(nodes, (node) => [...placedUnder(node), ...(adopters.get(node) ?? [])]);
}

/** Why the request cannot be accepted as it stands, or "". */
function obstacle(item) {
  const { parents, children } = placements.states[item];
  if (exists(item)) return "The name is taken, so it cannot be added.";
  if (!parents.length) return "Choose a parent first.";
  const above = lineageAround(item, parents);
  const looped = [REQUESTS[item].node, ...children].find((node) => above.has(node));
  return looped === undefined ? "" : `That makes a cycle: a chosen parent is itself under ${termAt(looped).label}.`;
}

/** The requests above this one that are not accepted. Until they are, it cannot be added. */
function awaited(item) {
  const mates = (node) => placedUnder(node).filter((parent) => REQUEST_AT.has(parent));
  const above = lineage(placements.states[item].parents.filter((parent) => REQUEST_AT.has(parent)), mates);
  return [...above].filter((node) => placements.states[REQUEST_AT.get(node)].decision !== "accept");
}

/** A changed placement has to be accepted again. */
function place(item, parents, children) {
  const above = lineageAround(item, parents);
  placements.change([item, { decision: "", parents, children: [...new Set(children)].filter((c) => !above.has(c)) }]);
  queue.refresh();
}

function offeredChildren(item, parent) {
  return REQUESTS[item].options.find((option) => option.node === parent)?.children ?? [];
}

/** Make the node the only parent or, with `also`, add it to the parents or take it away. */
function chooseParent(item, node, also) {
  const { parents, children } = placements.states[item];
  if (also && parents.includes(node)) {
    const rest = parents.filter((parent) => parent !== node);
    place(item, rest, children.filter((child) => rest.includes(TOP) || rest.some((p) => lineage([child], filedUnder).has(p))));
  } else if (also && node !== TOP && !parents.includes(TOP)) {
    place(item, [...parents, node], [...children, ...offeredChildren(item, node)]);
  } else if (parents.length !== 1 || parents[0] !== node) {
    place(item, [node], offeredChildren(item, node));
  }
}

function toggleChild(item, node) {
  const { parents, children } = placements.states[item];
  place(item, parents, children.includes(node) ? children.filter((child) => child !== node) : [...children, node]);
}

/** The undecided requests that keep their confident proposal and resemble no existing term. */
function confident() {
  const same = (a, b) => a.length === b.length && a.every((node) => b.includes(node));
  return placements.items("").filter((item) => {
    const [request, state] = [REQUESTS[item], placements.states[item]];
    const untouched = same(state.parents, request.parents) && same(state.children, request.children);
    return untouched && state.parents.length && request.confidence >= CONFIDENT && !request.duplicates.length;
  });
}

function saveDecisions() {
  const accepted = placements.items("accept").filter((item) => !exists(item));
  const ready = new Set(accepted.filter((item) => !awaited(item).length));
  const rows = REQUESTS.map(({ name, definition, synonyms, id }, item) => {
    const { parents, children } = placements.states[item];
    const decision = ready.has(item) ? "accept" : "skip";
    return [name, definition, joinList(synonyms), id, joinList(idsOf(parents)), joinList(idsOf(children)), decision];
  });
  const header = ["name", "definition", "synonyms", "id", "parents", "children", "decision"];
  download("decisions.tsv", [header, ...rows].map(tsvRow).join(""));
  const waiting = accepted.filter((item) => !ready.has(item)).map((item) => REQUESTS[item].name);
  const undecided = placements.items("").length;
  say(
    `Saved ${counted(ready.size, "accepted term")}${undecided ? `, and ${undecided} undecided as skipped` : ""}. `,
    waiting.length ? `Left out until their parents are accepted: ${waiting.join(", ")}. ` : "",
    "Apply with ",
    el("code", `taxocomp add ${shellWord(DATA.file)} --terms decisions.tsv --in-place`),
  );
}
