function trainsPerHour(width) {
  const { drawing, x, y } = chart({ label: "Trains per hour", width, from: firstHour * 3600, to: (lastHour + 1) * 3600, top: largest(trainsByHour.map(sum)) });
  hours.forEach((hour, i) => {
    const [base, extra] = trainsByHour[i], place = { x: x(hour * 3600) + 1, width: Math.max(x(3600) - x(0) - 2, 1) };
    drawing.append(tipped(svg("g", null,
      svg("rect", { class: "bar", ...place, y: y(base), height: y(0) - y(base) }),
      svg("rect", { class: "bar extra", ...place, y: y(base + extra), height: y(0) - y(extra) }),
    ), () => `${minuteClock(hour * 3600)}: ${counted(base + extra, "train")}`));
  });
  return figure("Trains per hour", drawing, `By first departure.${planned.some((run) => run.extra) ? " Red: outside the base pattern." : ""}`);
}

views.overview = (_, width) => [calendar && [titled(`On ${dateName(chosenDate)}`), dateFigures(), worksOfDate()], planned.length > 0 && trainsPerHour(width), networkMap(width - 2)];
