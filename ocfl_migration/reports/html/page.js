"use strict";
// Everything from the archive is set as text, never as markup.
const PAGE = 50;
const { shared, rows } = JSON.parse(document.getElementById("data").textContent);
const byId = (id) => document.getElementById(id);
const files = rows.map(([object, path, about, size, reason, steps, pictures, ...remarks]) => {
  const [status, format, pronom, risk, risks, lost, groups] = shared[about];
  return { object: shared[object], path, status, format, pronom, risk, risks, lost, groups, size, reason, steps, pictures, remarks };
});
const FIRST = ["wrong", "failed", "refused", "outdated", "migrated", "passed", "to migrate", "original kept", "unchanged"];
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
  const { user, note } = step.judgement;
  const how = [step.version, step.date, user ? `adopted by ${user}` : `rule ${step.rule}`, !user && step.route, step.verification,
    step.checks && `checks of edition ${step.checks}`, `validity ${step.validity}`];
  const properties = step.properties.map((item) =>
    make("tr", "", make("td", "", item.name), make("td", `state ${item.status}`, item.status), make("td", "", item.detail || "")));
  const required = Object.entries(step.required).map(([key, value]) =>
    make("tr", "", make("td", "", key), make("td", "state kept", "required"), make("td", "", String(value))));
  return make("div", "",
    make("p", "", make("strong", "", source), ` (${step.source})`),
    make("p", "quiet", how.filter(Boolean).join(" · ")),
    note ? make("p", "", `Note: ${note}`) : "",
    make("table", "", ...properties, ...required),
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
  const texts = ["migrated", "wrong"].includes(file.status) ? file.remarks : [file.reason, ...file.remarks];
  const story = make("div", "", ...texts.map((text) => make("p", "", text)),
    file.status === "wrong" ? make("p", "quiet", "What was recorded when it was made:") : "", ...file.steps.map(lineage));
  const cell = make("td", "", make("div", "split", story, file.pictures ? pictures(file.pictures) : ""));
  cell.colSpan = 6;
  return make("tr", "details", cell);
}

function line(file) {
  const groups = file.groups.filter((group) => group !== file.status).join(", ");
  const name = make("button", "name", file.path);
  const row = make("tr", "", ...[
    [name],
    [file.object],
    [make("span", `state ${file.status.replace(" ", "-")}`, file.status), file.lost.length ? `, lost: ${file.lost.join(", ")}` : "",
      make("div", "quiet", groups)],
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
  const group = byId("group").value;
  shown = files.filter((file) => hasStatus(file) && (!risk || file.risk === risk) && (!group || file.groups.includes(group))
    && (!word || `${file.object} ${file.path} ${file.format} ${file.pronom}`.toLowerCase().includes(word)));
  start = 0;
  draw();
}

for (const [id, more] of [["status", Object.keys(SPECIAL)], ["risk", []]]) {
  byId(id).append(...[...new Set(files.map((file) => file[id])), ...more].map((value) => new Option(value, value)));
  byId(id).onchange = filter;
}
for (const button of document.querySelectorAll("button.group")) {
  byId("group").append(new Option(button.value, button.value));
  byId("group").parentNode.hidden = false;
  button.onclick = () => {
    for (const id of ["search", "status", "risk"]) byId(id).value = "";
    byId("group").value = button.value;
    filter();
    byId("list").scrollIntoView();
  };
}
byId("group").onchange = filter;
byId("search").oninput = filter;
byId("previous").onclick = () => { start -= PAGE; draw(); };
byId("next").onclick = () => { start += PAGE; draw(); };
draw();
