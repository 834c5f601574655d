"use strict";
// Everything from the archive is set as text, never as markup.
const PAGE = 50;
const { shared, rows } = JSON.parse(document.getElementById("data").textContent);
const byId = (id) => document.getElementById(id);
const files = rows.map(([object, path, about, size, reason, steps, pictures]) => {
  const [status, format, pronom, risk, risks, lost] = shared[about];
  return { object: shared[object], path, status, format, pronom, risk, risks, lost, size, reason, steps, pictures };
});
const FIRST = ["failed", "refused", "migrated", "passed", "to migrate", "original kept", "unchanged"];
files.sort((a, b) => FIRST.indexOf(a.status) - FIRST.indexOf(b.status));
let shown = files;
let start = 0;

function make(tag, className, ...children) {
  const node = document.createElement(tag);
  node.className = className;
  node.append(...children);
  return node;
}

function size(bytes) {
  const power = Math.min(4, Math.floor(Math.log10(bytes || 1) / 3));
  return `${(bytes / 1000 ** power).toFixed(power ? 1 : 0)} ${["B", "kB", "MB", "GB", "TB"][power]}`;
}

function lineage([source, index]) {
  const step = shared[index];
  const how = [step.version, step.date, `rule ${step.rule}`, step.route, step.verification,
    step.checks && `checks of edition ${step.checks}`, `validity ${step.validity}`];
  const properties = step.properties.map((item) =>
    make("tr", "", make("td", "", item.name), make("td", `state ${item.status}`, item.status), make("td", "", item.detail || "")));
  return make("div", "",
    make("p", "", make("strong", "", source), ` (${step.source})`),
    make("p", "quiet", how.filter(Boolean).join(" · ")),
    make("table", "", ...properties),
    ...step.notes.map((note) => make("p", "quiet", note)));
}

function pictures({ before, after, difference, largest }) {
  const captions = ["before", "after", largest ? `difference ×8, at most ${largest} of 255` : "difference: none"];
  return make("div", "pictures", ...[before, after, difference].flatMap((src, n) => {
    const image = Object.assign(new Image(), { alt: captions[n] }, src ? { src } : {});
    return src ? [make("figure", "", image, make("figcaption", "", captions[n]))] : [];
  }));
}

function details(file) {
  const story = make("div", "", ...(file.status === "migrated" ? [] : [make("p", "", file.reason)]), ...file.steps.map(lineage));
  const cell = make("td", "", make("div", "split", story, file.pictures ? pictures(file.pictures) : ""));
  cell.colSpan = 6;
  return make("tr", "details", cell);
}

function line(file) {
  const name = make("button", "name", file.path);
  const row = make("tr", "", ...[
    [name],
    [file.object],
    [make("span", `state ${file.status.replace(" ", "-")}`, file.status), file.lost.length ? `, lost: ${file.lost.join(", ")}` : ""],
    [file.format],
    [make("span", `risk ${file.risk}`, file.risk), file.risks.length ? ` (${file.risks.join(", ")})` : ""],
    [size(file.size)],
  ].map((children) => make("td", "", ...children)));
  name.ariaExpanded = "false";
  name.onclick = () => {
    const open = name.ariaExpanded === "true";
    name.ariaExpanded = String(!open);
    if (open) row.nextSibling.remove();
    else row.after(details(file));
  };
  return row;
}

function draw() {
  const end = Math.min(start + PAGE, shown.length);
  byId("files").replaceChildren(...shown.slice(start, end).map(line));
  const [from, to, all] = [start + 1, end, shown.length].map((n) => n.toLocaleString("en"));
  byId("count").textContent = shown.length ? `${from}–${to} of ${all}` : "no file matches";
  byId("previous").disabled = start === 0;
  byId("next").disabled = end === shown.length;
}

const SPECIAL = {
  "with a loss": (file) => file.lost.length > 0,
  "unverified": (file) => file.steps.some(([, index]) => shared[index].verification !== "verified"),
};

function filter() {
  const [word, status, risk] = ["search", "status", "risk"].map((id) => byId(id).value.toLowerCase());
  const hasStatus = SPECIAL[status] || ((file) => !status || file.status === status);
  shown = files.filter((file) => hasStatus(file) && (!risk || file.risk === risk)
    && (!word || `${file.object} ${file.path} ${file.format} ${file.pronom}`.toLowerCase().includes(word)));
  start = 0;
  draw();
}

for (const [id, more] of [["status", Object.keys(SPECIAL)], ["risk", []]]) {
  byId(id).append(...[...new Set(files.map((file) => file[id])), ...more].map((value) => new Option(value, value)));
  byId(id).onchange = filter;
}
byId("search").oninput = filter;
byId("previous").onclick = () => { start -= PAGE; draw(); };
byId("next").onclick = () => { start += PAGE; draw(); };
draw();
