// The folded tables are in the page already, so that they read without scripts. This adds the full ones.
function tableCell([, , events], [run, recurrence]) {
  return !(run in events) ? "" : events[run] < 0 ? "|" : clock(timeOf(runs[run], recurrence, events[run]));
}

function unfoldedTable({ rows, trains }) {
  const cell = (text) => html("td", { class: text === "|" && "passed" }, text.slice(0, 5), text[5] && html("small", null, text.slice(5)));
  return range(0, trains.length, data.columns).map((first) => {
    const page = trains.slice(first, first + data.columns);
    const head = html("tr", null, html("th", { colspan: 2 }), page.map(([run, k]) => html("th", { scope: "col" }, trainButton(runs[run], k, runs[run].id))));
    const body = rows.map((row, i) => html("tr", null,
      html("th", { scope: "row" }, row[0] !== rows[i - 1]?.[0] && stations[row[0]].name),
      html("td", { class: "kind" }, row[1]),
      page.map((train) => cell(tableCell(row, train)))));
    return html("div", { class: "scroll" }, html("table", { class: "times" }, html("thead", null, head), html("tbody", null, body)));
  });
}

views.timetables = (parameters) => {
  const line = Math.max(lines.findIndex(({ name }) => name === parameters.line), 0), unfolded = parameters.all === "1";
  document.querySelectorAll(".line-table.shown").forEach((article) => article.classList.remove("shown"));
  document.querySelectorAll(".line-table .added").forEach((element) => element.remove());
  const own = [...data.tables.entries()].filter(([, table]) => table.line === line);
  for (const [i, table] of own) {
    const article = $(`#table-${i}`);
    article.classList.add("shown");
    $(".folded", article).hidden = unfolded;
    if (unfolded) article.append(html("div", { class: "added" }, unfoldedTable(table)));
  }
  const csvRows = () => own.flatMap(([, { rows, trains }], i) => [
    ...(i ? [[]] : []),
    ["Station", "", ...trains.map(([run]) => runs[run].id)],
    ...rows.map((row) => [stations[row[0]].name, row[1], ...trains.map((train) => tableCell(row, train))]),
  ]);
  const open = (name, all) => go("timetables", { line: name, all: all ? 1 : null });
  return controls(
    picker("Line", lines.map(({ name }) => [name, name]), lines[line].name, (name) => open(name, unfolded)),
    button(unfolded ? "Fold regular stretches" : "Unfold all trains", () => open(lines[line].name, !unfolded), { name: "fold" }),
    csvButton(lines[line].name, csvRows));
};
