// Draws the page from the JSON report. Text from the program only ever becomes a text node or an
// attribute's value, so none of it is read as markup.
"use strict";

const facts = JSON.parse(document.getElementById("facts").textContent);
const sources = JSON.parse(document.getElementById("sources").textContent);
const sourceIndex = new Map(sources.map((source, index) => [source.file, index]));
const unitsByName = new Map(facts.units.map(unit => [unit.name, unit]));

function fill(node, attributes, children) {
  for (const [name, value] of Object.entries(attributes))
    if (value !== undefined) node.setAttribute(name, value);
  for (const child of children.flat(Infinity))
    if (child !== undefined) node.append(child);
  return node;
}
const html = (tag, attributes, ...children) =>
  fill(document.createElement(tag), attributes, children);
const svg = (tag, attributes, ...children) =>
  fill(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);

function colour(name) {
  // Tables stand out from the gateways and steps around them.
  if (["gateway", "step"].includes(unitsByName.get(name)?.kind)) return "#dde2ea";
  let hash = 0;
  for (const character of name) hash = (hash * 61 + character.codePointAt(0)) % 359;
  return `hsl(${hash} 65% 82%)`;
}

const lineLink = ({ file, line }) =>
  sourceIndex.has(file) ? `#source-${sourceIndex.get(file)}-${line}` : undefined;
const named = item => html("a", { href: lineLink(item) }, item.name);
const words = name => name.replaceAll("_", " ");
const table = (headings, rows) => html("table", {},
  html("tr", {}, headings.map(heading => html("th", {}, heading))),
  rows.map(row => html("tr", {}, row.map(cell => html("td", {}, cell)))));

function overview() {
  if (!facts.fits) return html("pre", { class: "misfit" }, facts.misfit.errors);
  const figure = (value, label) => html("div", {}, html("b", {}, value), label);
  return html("div", { class: "figures" },
    figure(`${facts.stages} of ${facts.chip.stages}`,
           `stages; lower bound ${facts.stages_lower_bound}`),
    figure(facts.latency_cycles, "cycles of latency"),
    figure(facts.power_watts.toFixed(2), "watts in memories"),
    facts.pipelines.map(pipeline =>
      figure(`${pipeline.phv_bits} of ${facts.chip.phv_bits}`, `${pipeline.name} PHV bits`)));
}

function stageMap() {
  const stages = Array.from({ length: facts.stages }, () => []);
  for (const unit of facts.units)
    for (const part of unit.parts) stages[part.stage].push({ unit, uses: part.uses });
  const resources = facts.resources.filter(resource => resource.used.some(amount => amount > 0));

  const label = ({ unit, uses }) => html("a", {
    class: "unit", href: lineLink(unit), "data-unit": unit.name,
    style: `background:${colour(unit.name)}`,
    title: [unit.name, ...Object.entries(uses).map(([name, n]) => `${words(name)}: ${n}`)].join("\n"),
  }, unit.name);
  const bar = (parts, resource, stage) => [
    html("div", { class: "bar" }, parts.filter(part => part.uses[resource.name]).map(part =>
      html("span", {
        "data-unit": part.unit.name, title: `${part.unit.name}: ${part.uses[resource.name]}`,
        style: `width:${100 * part.uses[resource.name] / resource.per_stage}%;` +
               `background:${colour(part.unit.name)};filter:saturate(1.6) brightness(.88)`,
      }))),
    html("div", { class: "amount" }, `${resource.used[stage]} of ${resource.per_stage}`)];

  const map = table(["stage", ...facts.pipelines.map(pipeline => pipeline.name),
                     ...resources.map(resource => words(resource.name))],
    stages.map((parts, stage) => [stage,
      ...facts.pipelines.map(({ name }) => parts.filter(p => p.unit.pipeline === name).map(label)),
      ...resources.map(resource => bar(parts, resource, stage))]));
  map.className = "stages";
  map.addEventListener("mouseover", ({ target }) => {
    for (const node of map.querySelectorAll("[data-unit]"))
      node.classList.toggle("chosen", node.dataset.unit === target.dataset.unit);
  });
  return [html("p", {}, "Point at a unit to see what it takes; click it for its source."),
          html("div", { class: "scroll" }, map)];
}

// Nodes are {name, column, link, title, style}, and edges {from, to, title, style} between nodes.
function graph(nodes, edges) {
  const [width, height, columnPitch, rowPitch] = [150, 20, 205, 28];
  const rows = [];
  for (const node of nodes) {
    node.x = 24 + node.column * columnPitch;
    node.y = 4 + (rows[node.column] ?? 0) * rowPitch;
    rows[node.column] = (rows[node.column] ?? 0) + 1;
  }
  const route = ({ from, to }) => {
    const [x, y, toY] = [from.x + width, from.y + height / 2, to.y + height / 2];
    if (to.column > from.column)
      return `M${x} ${y}C${x + 30} ${y} ${to.x - 30} ${toY} ${to.x} ${toY}m-6 -3l6 3l-6 3`;
    return `M${x} ${y - 3}C${x + 26} ${y - 8} ${to.x + width + 26} ${toY + 8} ` +
           `${to.x + width} ${toY + 3}m6 -2l-6 2l5 4`;
  };
  const shorten = name => name.length > 23 ? "…" + name.slice(-22) : name;
  return html("div", { class: "scroll" }, svg("svg",
    { width: rows.length * columnPitch + 24,
      height: rows.reduce((most, count) => Math.max(most, count), 0) * rowPitch + 8 },
    edges.map(edge => svg("path", { d: route(edge), class: edge.style }, svg("title", {}, edge.title))),
    nodes.map(node => svg("a", { href: node.link, class: node.style },
      svg("title", {}, node.name),
      svg("rect", { x: node.x, y: node.y, width, height, rx: 4, fill: colour(node.name) }),
      svg("text", { x: node.x + 5, y: node.y + 14 }, shorten(node.name))))));
}

function dependencyGraphs() {
  const key = edge => JSON.stringify([edge.from, edge.to, edge.kind]);
  const criticalEdges = new Set(facts.critical_path.map(key));
  const criticalUnits = new Set(facts.critical_path.flatMap(edge => [edge.from, edge.to]));
  const nodes = new Map(facts.units.map((unit, order) => [unit.name, {
    name: unit.name, order, pipeline: unit.pipeline, link: lineLink(unit),
    column: unit.parts.at(-1)?.stage ?? 0, style: criticalUnits.has(unit.name) ? "critical" : "",
  }]));
  const edges = facts.dependencies.map(edge => ({
    from: nodes.get(edge.from), to: nodes.get(edge.to), kind: edge.kind,
    isCritical: criticalEdges.has(key(edge)),
    style: criticalEdges.has(key(edge)) ? "critical" : edge.kind,
    title: `${edge.from} → ${edge.to}: ${edge.kind} ${edge.cause}`,
  }));
  // With no placement, a unit stands in the first stage that its dependencies allow.
  if (!facts.fits)
    for (const { from, to, kind } of edges.sort((a, b) => a.to.order - b.to.order))
      to.column = Math.max(to.column, from.column + (kind === "match" || kind === "action"));
  edges.sort((a, b) => a.isCritical - b.isCritical);

  return [
    html("p", {}, "A column is a stage. Match edges are blue, action edges green, successor edges " +
                  "dashed and reverse-match edges dotted. The critical path is red."),
    [...new Set(facts.units.map(unit => unit.pipeline))].map(pipeline => [
      html("h3", {}, pipeline),
      graph([...nodes.values()].filter(node => node.pipeline === pipeline),
            edges.filter(edge => edge.from.pipeline === pipeline && edge.to.pipeline === pipeline))]),
    html("h3", {}, "Critical path"),
    table(["unit", "waits for", "kind", "because of"], facts.critical_path.map(edge =>
      [named(unitsByName.get(edge.to)), named(unitsByName.get(edge.from)), edge.kind, edge.cause]))];
}

function container({ bits, slices }, index) {
  const scale = 9;
  const lanes = [];
  for (const slice of slices) {
    const isClear = other =>
      other.offset >= slice.offset + slice.bits || slice.offset >= other.offset + other.bits;
    const lane = lanes.find(others => others.every(isClear));
    if (lane) lane.push(slice); else lanes.push([slice]);
  }
  const draw = slice => html("span", {
    style: `right:${slice.offset * scale}px;width:${slice.bits * scale}px;` +
           `background:${colour(slice.field)}`,
    title: `${slice.field}[${slice.field_offset + slice.bits - 1}:${slice.field_offset}]`,
  }, slice.bits > 2 ? slice.field.split(".").slice(slice.bits > 8 ? -2 : -1).join(".") : "");
  return html("div", {}, html("div", { class: "amount" }, `c${index}`), lanes.map(lane =>
    html("div", { class: "lane", style: `width:${bits * scale}px` }, lane.map(draw))));
}

const phvLayouts = () => [
  html("p", {}, "Each box is a container. Fields that are stacked share their bits."),
  facts.pipelines.map(pipeline => [html("h3", {}, pipeline.name),
    html("div", { class: "containers" }, pipeline.containers.map(container))])];

function lookupValue(row) {
  if (row.value_set !== undefined) return row.value_set;
  if (/^0*$/.test(row.mask)) return "default";
  return /^f+$/.test(row.mask) ? `0x${row.value}` : `0x${row.value} &&& 0x${row.mask}`;
}

function parser({ name, parser_states: states }) {
  const nodes = states.map(state => ({ name: state.name, link: lineLink(state), column: 0 }));
  // Longest paths, in reverse postorder, which leaves out the edges that close loops.
  const order = [], seen = new Set();
  const successors = index => states[index].rows.flatMap(row => row.next_index ?? []);
  const visit = index => {
    if (seen.has(index)) return;
    seen.add(index);
    successors(index).forEach(visit);
    order.push(index);
  };
  states.forEach((_, index) => visit(index));
  for (const index of order.reverse()) {
    seen.delete(index);
    for (const next of successors(index).filter(next => seen.has(next)))
      nodes[next].column = Math.max(nodes[next].column, nodes[index].column + 1);
  }
  const edges = states.flatMap((state, index) => state.rows
    .filter(row => row.next_index !== undefined)
    .map(row => ({ from: nodes[index], to: nodes[row.next_index], title: lookupValue(row) })));
  const rows = states.flatMap(state => (state.rows.length ? state.rows : [{ mask: "" }]).map(row =>
    [named(state), html("code", {}, state.lookup), html("code", {}, lookupValue(row)),
     row.next ?? html("i", {}, "stop")]));
  return [html("h3", {}, name), graph(nodes, edges),
          html("div", { class: "scroll" }, table(["state", "lookup", "value", "next state"], rows))];
}

const tableList = () => [
  table(["table", "entries", "stages"],
        facts.tables.map(each => [named(each), each.size, each.stages.join(", ")])),
  facts.tables_without_lookup.length ? html("p", {},
    "These need no lookup, and take no stage: " + facts.tables_without_lookup.join(", ")) : []];

const sourceListings = () => sources.map((source, index) => html("details", {},
  html("summary", {}, source.file),
  html("pre", { class: "source" }, source.text.split("\n").map((text, line) =>
    html("span", { id: `source-${index}-${line + 1}` }, text)))));

function revealLine() {
  const line = document.getElementById(location.hash.slice(1));
  if (!line?.closest("details")) return;
  line.closest("details").open = true;
  line.scrollIntoView({ block: "center" });
}

const sections = [
  ["Stages", facts.fits, stageMap],
  ["Tables", facts.fits, tableList],
  ["Dependencies", facts.units.length > 0, dependencyGraphs],
  ["PHV", facts.fits, phvLayouts],
  ["Parser", facts.fits, () => facts.pipelines.filter(each => each.parser_states.length).map(parser)],
  ["Source", sources.length > 0, sourceListings],
].filter(([, isShown]) => isShown);

document.title = `${facts.program} ${facts.fits ? "on" : "does not fit"} ${facts.chip.name}`;
fill(document.body, {}, [
  html("h1", {}, document.title), overview(),
  html("nav", {}, sections.map(([title]) => html("a", { href: `#${title}` }, title))),
  sections.map(([title, , draw]) => html("section", { id: title }, html("h2", {}, title), draw()))]);
addEventListener("hashchange", revealLine);
revealLine();
