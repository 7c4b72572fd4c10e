// The Passengers view: its figures, its parts, and the lists of transfers and of missing journeys.
function perceptionText() {
  const { originWait, changeWait, changePenalty } = perception;
  const weighted = (weight, where) =>
    weight !== 1 && `a minute of waiting ${where} counts as ${weight}`;
  const terms = [
    `each change adds ${duration(changePenalty)}`,
    weighted(originWait, "at the origin"),
    weighted(changeWait, "between trains"),
  ];
  return `Each passenger takes the journey of least perceived time, in which ${terms.filter(Boolean).join("; ")}.`;
}

function demandFigures() {
  const { total, noJourney, perceived, waiting, riding, changing, changes } = data.passengers;
  const tenths = (value) => value.toLocaleString("en", { maximumFractionDigits: 1 });
  const share = total ? (100 * noJourney) / total : 0;
  return figureList([
    ["Passengers", people(total), data.passengers.assumed ? "a day, assumed" : "a day"],
    [
      "Mean journey",
      `${tenths(waiting + riding + changing)} min`,
      `${tenths(waiting)} waiting, ${tenths(riding)} riding, ${tenths(changing)} in ${changes.toFixed(2)} changes`,
    ],
    [
      "Perceived",
      `${tenths(perceived)} min`,
      noJourney ? "for each passenger, with the charge for no journey" : "for each passenger",
    ],
    ["No journey", people(noJourney), `${tenths(share)} % of the passengers`],
  ]);
}

function transferCells({ at, from, to, trains, passengers, minutes, perceived }) {
  const [arriving, leaving] = trains.map(([run, recurrence]) => trainOf(runs[run], recurrence));
  const hop = ({ run, recurrence }, start, end) =>
    hopsOf(run, [recurrence]).find(
      ({ first, last }) => run.stops[first] === start && run.stops[last] === end,
    );
  const service = (train, word, station) => [
    badge(train.run.line),
    ` ${word} ${stations[station].name}`,
  ];
  return [
    html("a", { href: address("station", { at: stations[at].id }) }, stations[at].label),
    service(arriving, "from", from),
    service(leaving, "to", to),
    people(passengers),
    duration(60 * Math.round(minutes / passengers)),
    people(perceived),
    [
      trainButton(arriving.run, arriving.recurrence, clock(hop(arriving, from, at).arrival)),
      " → ",
      trainButton(leaving.run, leaving.recurrence, clock(hop(leaving, at, to).departure)),
    ],
  ];
}

function dearestTransfers({ filter = "" }) {
  const { transfers, transferCount } = data.passengers;
  if (!transfers.length) return note("No passenger changes trains.");
  const names = ({ at, trains }) => [
    stations[at].label,
    ...trains.map(([run]) => lines[runs[run].line].name),
  ];
  const matching = transfers.filter((transfer) => matchesAny(names(transfer), filter));
  const figures = ["#Passengers", "#Mean wait", "#Perceived minutes"];
  return [
    controls(
      filterBox("Station or line", filter, (text) =>
        go("passengers", { part: "transfers", filter: text }),
      ),
    ),
    listTable(
      "Transfers that cost most",
      ["Station", "Arriving", "Leaving", ...figures, "#Dearest at"],
      matching,
      transferCells,
      30,
    ),
    note(
      matching.length === 0 && "No transfer matches. ",
      "Perceived minutes are the waits and the penalties of all who change there in a day. ",
      transferCount > transfers.length &&
        `These are the dearest ${people(transfers.length)} of ${people(transferCount)}.`,
    ),
  ];
}

function missingJourneys() {
  const { stranded, strandedCount } = data.passengers;
  if (!stranded.length) return note("Every passenger has a journey.");
  const isServed = new Set(passengerStations());
  // Each row takes a pass over the day, so only those on the screen are worked out.
  function cells([origin, destination, passengers]) {
    const closed = [origin, destination].find((at) => !isServed.has(at));
    const journeys = closed == null ? journeysBetween(origin, destination, 0) : [];
    let offer = closed == null ? "None all day" : `No train serves ${stations[closed].label}`;
    if (journeys.length) {
      const times = unique([journeys[0], journeys.at(-1)].map(({ departure }) => clock(departure)));
      const text = times[1] ? `First at ${times[0]}, last at ${times[1]}` : `Only at ${times[0]}`;
      offer = html("a", { href: finderAddress(origin, destination, { time: 0 }) }, text);
    }
    return [stations[origin].label, stations[destination].label, people(passengers), offer];
  }
  return [
    listTable(
      "Passengers with no journey",
      ["From", "To", "#Passengers", "Journeys"],
      stranded,
      cells,
      30,
    ),
    note(
      "They appear after the last journey, or would perceive more than ",
      `${duration(perception.noJourney)}, which is what each is charged. `,
      strandedCount > stranded.length &&
        `These are the largest ${people(stranded.length)} of ${people(strandedCount)} pairs.`,
    ),
  ];
}

views.passengers = (parameters, width) => {
  const { passengers } = data;
  const parts = [
    ["times", "Travel times", travelTimes, passengerStations().length > 0],
    ["journeys", "Journey finder", journeyFinder, passengerStations().length > 0],
    ["loads", "Loads", passengerLoads, passengers],
    ["transfers", "Transfers", dearestTransfers, passengers],
    ["stranded", "No journey", missingJourneys, passengers],
  ].filter(([, , , isOffered]) => isOffered);
  if (!parts.length) return note("No train is open to passengers.");
  const [chosen, , draw] = parts.find(([part]) => part === parameters.part) ?? parts[0];
  const tabs = parts.map(([part, title]) => {
    const href = address("passengers", { part, from: parameters.from });
    return html("a", { href, "aria-current": part === chosen && "true" }, title);
  });
  return [
    passengers?.assumed &&
      html(
        "p",
        { class: "caution" },
        html("b", null, "The demand is assumed."),
        " Nobody counted these passengers, so loads and totals only compare one plan with another.",
      ),
    passengers && demandFigures(),
    html("div", { class: "parts" }, tabs),
    draw(parameters, width),
    !passengers &&
      page.passengers &&
      note(
        "The demand is that of ",
        dateLink(calendar.demandDate, "passengers"),
        ", so loads and transfers are shown there, and on the dates with the same timetable.",
      ),
    !page.passengers &&
      note("With a ", html("code", null, "demand"), ", this view also has loads and transfers."),
  ];
};
