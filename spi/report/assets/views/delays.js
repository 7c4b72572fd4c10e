// What `spi simulate` found.
views.delays = () => {
  const found = data.simulation, percent = (share) => `${(100 * share).toFixed(1)} %`;
  const decimal = (value) => value.toLocaleString("en", { minimumFractionDigits: 1, maximumFractionDigits: 1 });
  if (calendar && !isAlike(chosenDate, calendar.opens)) {
    return html("p", { class: "lead" }, "Delays were simulated for ", dateLink(calendar.opens, "delays"), ". For this date, run ",
      html("code", null, `spi simulate --date ${dateKey(chosenDate)}`), ".");
  }
  const figures = [
    ["Punctuality", percent(found.punctuality), `of arrivals are less than ${duration(found.threshold)} late`],
    ["Primary delay", decimal(found.primary), "minutes a day, as drawn"],
    ["Knock-on delay", decimal(found.knock_on), "minutes a day, passed from train to train"],
    ["Missed connections", decimal(found.missed), `a day, of ${found.connections}`],
  ];
  return [
    figureList(figures),
    note(`Means over ${counted(found.days, "simulated day")}${calendar ? ` with the trains of ${dateName(calendar.opens)}` : ""}. ${found.assumptions}`),
    listTable("Most critical places", ["Place", "Passed on by", "#Knock-on minutes a day"], found.places, ([place, cause, minutes]) => [place, cause, decimal(minutes)], 20),
    listTable("Punctuality by line", ["Line", "#Punctuality"], found.lines, ([line, share]) => [line, percent(share)], 40),
  ];
};
