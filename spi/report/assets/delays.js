// What `spi simulate` found.
views.delays = () => {
  const found = data.simulation, percent = (share) => `${(100 * share).toFixed(1)} %`;
  const figures = [
    ["Punctuality", percent(found.punctuality), `of arrivals are less than ${duration(found.threshold)} late`],
    ["Primary delay", found.primary.toFixed(1), "minutes a day, as drawn"],
    ["Knock-on delay", found.knock_on.toFixed(1), "minutes a day, passed from train to train"],
    ["Missed connections", found.missed.toFixed(1), `a day, of ${found.connections}`],
  ];
  return [
    html("dl", { class: "figures" }, figures.map(([name, value, unit]) => html("div", null, html("dt", null, name), html("dd", null, value), html("dd", null, unit)))),
    note(`Means over ${counted(found.days, "simulated day")}. ${found.assumptions}`),
    listTable("Most critical places", ["Place", "Passed on by", "#Knock-on minutes a day"], found.places, ([place, cause, minutes]) => [place, cause, minutes.toFixed(2)], 20),
    listTable("Punctuality by line", ["Line", "#Punctuality"], found.lines, ([line, share]) => [line, percent(share)], 40),
  ];
};
