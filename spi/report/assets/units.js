// The circulation: one row for each train unit.
views.units = ({ line }, width) => {
  const lineOf = (unit) => lines[runs[unit[0][0]].line].name;
  const all = [...data.units].sort((a, b) => runs[a[0][0]].line - runs[b[0][0]].line), counts = new Map();
  const names = new Map(all.map((unit) => [unit, `${lineOf(unit)} ${counts.set(lineOf(unit), (counts.get(lineOf(unit)) ?? 0) + 1).get(lineOf(unit))}`]));
  const chosen = counts.has(line) ? line : all.length > 400 ? lineOf(all[0]) : "";
  const turning = new Set(all.filter((unit) => unit.length > 1).map(lineOf));
  const units = all.filter((unit) => (chosen ? lineOf(unit) === chosen : turning.has(lineOf(unit)) || !turning.size));
  const others = !chosen && units.length < all.length ? [`Not drawn: ${counted(all.length - units.length, "unit")} of lines that never turn.`] : [];
  const { drawing, x, y } = rowChart({ label: "Circulation", width, names: units.map((unit) => names.get(unit)), from: firstHour * 3600, to: (lastHour + 1) * 3600, rowHeight: 18 });
  units.forEach((unit, row) => unit.forEach(([number, recurrence], turn) => {
    const run = runs[number], [start, end] = [0, -1].map((event) => x(timeOf(run, recurrence, event))), to = stations[run.stops.at(-1)].id;
    drawing.append(openingTrain(svg("g", null,
      svg("rect", { x: start, y: y(row) + 1, width: Math.max(end - start, 1), height: 14, rx: 2, fill: colourOf(run), opacity: turn % 2 ? 0.8 : 1 }),
      end - start > 7 * to.length + 6 && svg("text", { class: "on-colour", x: end - 3, y: y(row) + 12, "text-anchor": "end" }, to)), run, recurrence));
  }));
  return [
    controls(picker("Line", [["", "All lines"], ...[...counts].map(([name, count]) => [name, `${name} (${count})`])], chosen, (name) => go("units", { line: name }))),
    figure(`Circulation of ${counted(units.length, "unit")}`, drawing,
      "The fewest units that the turnarounds allow; a unit may wait in a depot. A train with no turnaround counts as a unit. Each bar is a train, marked with where it ends.", ...others),
    listTable("Units by line", ["Line", "#Units"], [...counts], (cells) => cells),
  ];
};
