"use strict";

// The library and the figures are gzipped, which keeps the page at a few megabytes.
async function unpack(id) {
  const bytes = Uint8Array.from(atob(document.getElementById(id).textContent), (c) => c.charCodeAt(0));
  return new Response(new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip"))).text();
}

function sortBy(heading) {
  const body = heading.closest("table").tBodies[0];
  const isText = heading.classList.contains("text");
  const order = heading.getAttribute("aria-sort");
  const rising = order ? order === "descending" : isText;
  for (const other of heading.parentNode.cells) other.removeAttribute("aria-sort");
  heading.setAttribute("aria-sort", rising ? "ascending" : "descending");
  const text = (row) => row.cells[heading.cellIndex].textContent;
  const number = (row) => Number(text(row).replaceAll(",", ""));
  const collator = new Intl.Collator(undefined, { numeric: true });
  const compare = (a, b) => (isText ? collator.compare(text(a), text(b)) : number(a) - number(b));
  body.append(...[...body.rows].sort((a, b) => (rising ? compare(a, b) : compare(b, a))));
}

function zoomTogether(charts) {
  let following = false;
  for (const chart of charts) {
    chart.on("plotly_relayout", async (change) => {
      if (following || !Object.keys(change).some((key) => key.startsWith("xaxis."))) return;
      following = true;
      const update = change["xaxis.autorange"]
        ? { "xaxis.autorange": true }
        : { "xaxis.range": [...chart.layout.xaxis.range] };
      await Promise.all(charts.filter((other) => other !== chart).map((other) => Plotly.relayout(other, update)));
      following = false;
    });
  }
}

// Thousands of steps would only be a blur, so they are averaged until few enough are in view.
async function averageWhenWide(chart, { stride, most }) {
  const whole = chart.data.map(({ y, customdata }) => ({ y, customdata }));
  const { dx } = chart.data[0];
  const place = (x) => (typeof x === "string" ? Date.parse(x.replace(" ", "T")) : x);
  const means = (series, size) =>
    series &&
    Array.from({ length: Math.ceil(series.length / size) }, (_, step) => {
      const part = series.slice(step * size, (step + 1) * size);
      return part.reduce((sum, value) => sum + value) / part.length;
    });
  let shown = 1;
  async function update() {
    const [first, last] = chart.layout.xaxis.range.map(place);
    const size = chart.layout.xaxis.autorange || (last - first) / dx > most ? stride : 1;
    if (size === shown) return;
    shown = size;
    const traces = {
      y: whole.map((own) => means(own.y, size)),
      customdata: whole.map((own) => means(own.customdata, size)),
      dx: dx * size,
      "line.shape": size > 1 ? "hv" : "hvh",
    };
    const text = size > 1 ? `Means of ${size} periods; zoom in to see each` : "";
    await Plotly.update(chart, traces, { title: { text, font: { size: 11 } } });
  }
  chart.on("plotly_relayout", update);
  await update();
}

// Each option holds its day's range on the axis; the first, for all days, holds none.
function openChosenDay(choice, chart) {
  const show = () =>
    Plotly.relayout(chart, choice.value ? { "xaxis.range": JSON.parse(choice.value) } : { "xaxis.autorange": true });
  choice.addEventListener("change", show);
}

async function draw() {
  const library = document.createElement("script");
  library.textContent = await unpack("library");
  document.head.append(library);
  const figures = JSON.parse(await unpack("figures"));
  const places = document.querySelectorAll(".chart");
  const config = {
    responsive: true,
    displaylogo: false,
    modeBarButtons: [["zoom2d", "pan2d", "autoScale2d"]],
    doubleClick: "autosize",
  };
  for (const [index, { data, layout, means }] of figures.entries()) {
    layout.margin = { l: 180, r: 220, t: 25, b: 45 };
    layout.font = { family: "system-ui, sans-serif", size: 11 };
    layout.hoverlabel = { namelength: -1 };
    await Plotly.newPlot(places[index], data, layout, config);
    if (means) await averageWhenWide(places[index], means);
  }
  const inTime = [...places].filter((_, index) => figures[index].periods);
  zoomTogether(inTime);
  const day = document.getElementById("day");
  if (day) openChosenDay(day, inTime[0]);
  document.body.dataset.drawn = figures.length;
}

for (const heading of document.querySelectorAll(".sortable th")) {
  heading.addEventListener("click", () => sortBy(heading));
}
if (document.getElementById("library")) draw();
