// Writing TSV. This mirrors taxocomp/formats/cells.py, whose readers undo it; a test compares the two.

function joinList(items) {
  const escaped = items.map((item) => item.replace(/(\\*)\|/g, "$1$1\\|"));
  return escaped.map((item, at) => (at < items.length - 1 ? item.replace(/\\+$/, "$&$&") : item)).join("|");
}

function tsvCell(text) {
  const line = text.replace(/\r\n|[\t\n\v\f\r\x85\u2028\u2029]/g, " ").trim();
  const cell = /^'*[=+\-@]/.test(line) ? `'${line}` : line;
  return cell.startsWith('"') ? `"${cell.replaceAll('"', '""')}"` : cell;
}

const tsvRow = (cells) => `${cells.map(tsvCell).join("\t")}\n`;
