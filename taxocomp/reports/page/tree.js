// A term drawn in its neighbourhood: the path from the top, its siblings and its children.

const FEW_SIBLINGS = 7;
const MORE_SIBLINGS = 200;
const LONGEST_PATH = 6;

/** How much of each long list has been unfolded, until another item is opened. */
const unfolded = new Map();

function termName(node) {
  const term = termAt(node);
  const id = term.kind !== "new" && term.id !== term.label && term.id;
  return [
    el("bdi.name", term.label),
    id && el("code.id", { title: id }, id.replace(/^.{24,}[/#](?=.)/, "\u2026")),
    term.kind && term.kind !== "top" && el("span.chip", { new: "requested", external: "imported" }[term.kind] ?? term.kind),
  ].filter(Boolean);
}

function termLine(node, classes = "", ...extras) {
  const { definition } = termAt(node);
  return el(`div.term.${classes}`, { title: definition || false },
    el("div.line", termName(node), ...extras),
    definition && el("div.gloss", { dir: "auto" }, definition));
}

const branch = (line, below = []) => el("li", line, below.length > 0 && el("ul", below));

function unfoldButton(key, text, shown) {
  const onclick = () => {
    unfolded.set(key, shown);
    queue.redraw();
  };
  return branch(el("button.link", { onclick, "data-key": `unfold ${key}` }, text));
}

/** The first few nodes as branches, those most like `name` first, and a button for the rest. */
function someOf(key, nodes, name, draw) {
  const wanted = new Set(searchWords(name));
  const likeness = new Map(nodes.map((n) => [n, searchWords(termAt(n).label).filter((w) => wanted.has(w)).length]));
  const limit = unfolded.get(key) ?? (nodes.length > FEW_SIBLINGS + 1 ? FEW_SIBLINGS : nodes.length);
  const shown = [...nodes].sort((a, b) => likeness.get(b) - likeness.get(a)).slice(0, limit);
  const branches = shown.map((node) => branch(draw(node)));
  const rest = nodes.length - shown.length;
  if (rest > 0) branches.push(unfoldButton(key, `${rest.toLocaleString("en")} more`, limit + MORE_SIBLINGS));
  return branches;
}

/** The path down to a parent, with the given branches below it. */
function treeUnder(parent, branches, parentsOf = filedUnder) {
  const path = pathTo(parent, parentsOf).slice(0, -1);
  const hidden = unfolded.has(`path ${parent}`) ? 0 : path.length - LONGEST_PATH;
  let tree = branch(termLine(parent, "parent"), branches);
  for (let depth = path.length - 1; depth >= 0; depth--) {
    if (hidden > 1 && depth > 0 && depth <= hidden) {
      const below = el("ul", tree);
      tree = unfoldButton(`path ${parent}`, `${hidden} more levels`, true);
      tree.append(below);
      depth = 1;
    } else {
      tree = branch(termLine(path[depth], "ancestor"), [tree]);
    }
  }
  return el("ul.tree", tree);
}
