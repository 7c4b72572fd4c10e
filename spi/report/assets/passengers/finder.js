// The journey finder.
const placeOf = (run, stop) => stations[run.stops[stop]].name;

function rideRows(ride, previous) {
  const { train, first, last, departure, arrival, through } = ride;
  const { run, recurrence } = train;
  const row = (time, stop) => {
    const word = stations[run.stops[stop]].tracks ? "Track" : "Platform";
    const track = trackOf(run, stop, recurrence);
    return html(
      "li",
      { class: "call" },
      html("time", null, clock(time)),
      html("b", null, placeOf(run, stop)),
      track && html("span", null, `${word} ${track}`),
    );
  };
  const towards = run.headsign || stationNames(lastStations(onwardCalls(train, first))).join(" / ");
  const portion = previous?.train.after.length > 1 ? " in the right portion" : "";
  const vehicle = run.road ? "Bus" : "Train";
  const between = through ? `Stay aboard${portion}` : "Change";
  return [
    previous &&
      html("li", { class: "between" }, `${between}, ${duration(departure - previous.arrival)}`),
    row(departure, first),
    html(
      "li",
      { class: "ride", style: `border-color:${colourOf(run)}` },
      badge(run.line),
      " ",
      trainButton(run, recurrence, numberOf(train) || (calendar ? vehicle : run.id)),
      ` to ${towards} `,
      tag(stateOf(train)),
    ),
    row(arrival, last),
  ];
}

// Where passengers board, with the line's badge; and where the line changes under them.
const namedRides = ({ rides }) =>
  rides.filter(
    ({ through, train }, place) => !through || train.run.line !== rides[place - 1].train.run.line,
  );
const changingPlaces = ({ rides }) =>
  rides
    .filter(({ through }, place) => place > 0 && !through)
    .map(({ train, first }) => placeOf(train.run, first));

function journeyEntry(journey, isOpen) {
  const { rides, departure, arrival, changes, perceived, isNoBetter } = journey;
  const where = changingPlaces(journey).join(", ");
  const summary = html(
    "summary",
    null,
    html("b", null, `${clock(departure)} – ${clock(arrival)}`),
    html("span", { class: "length" }, duration(arrival - departure)),
    html(
      "span",
      { class: "lines" },
      namedRides(journey).map(({ train }) => [badge(train.run.line), " "]),
    ),
    html(
      "span",
      { class: "note" },
      changes ? `${counted(changes, "change")}: ${where}` : "Direct",
      perceived !== arrival - departure && `; perceived as ${duration(Math.round(perceived))}`,
      isNoBetter && "; no better than the next",
    ),
  );
  const steps = rides.map((ride, place) => rideRows(ride, rides[place - 1]));
  return html("details", { class: "journey", open: isOpen }, summary, html("ol", null, steps));
}

function journeyRows(journeys) {
  const ride = ({ train: { run, recurrence }, first, last, departure, arrival }) =>
    `${trainName(run, recurrence)}: ${placeOf(run, first)} ${clock(departure)} – ${placeOf(run, last)} ${clock(arrival)}`;
  return [
    ["Departure", "Arrival", "Minutes", "Changes", "Perceived minutes", "Trains"],
    ...journeys.map(({ rides, departure, arrival, changes, perceived }) => [
      clock(departure),
      clock(arrival),
      +((arrival - departure) / 60).toFixed(3),
      changes,
      +(perceived / 60).toFixed(3),
      rides.map(ride).join("; "),
    ]),
  ];
}

function journeyFinder(parameters) {
  const all = passengerStations();
  const origin = passengerStation(parameters.from) ?? all[0];
  const destination = passengerStation(parameters.to) ?? all.find((at) => at !== origin) ?? origin;
  const [from, to] = [stations[origin].id, stations[destination].id];
  const time = /^\d+$/.test(parameters.time) ? +parameters.time : travelHours({})[0];
  const showsAll = parameters.all === "1";
  const open = (change) => go("passengers", { ...parameters, from, to, ...change });
  const times = unique([time, ...range(firstHour * 3600, (lastHour + 1) * 3600, 1800)]);
  const clocks = times.sort((a, b) => a - b).map((each) => [each, minuteClock(each)]);
  const found = origin === destination ? [] : journeysBetween(origin, destination, time);
  const journeys = found.filter(({ isNoBetter }) => showsAll || !isNoBetter);
  const kinds = [
    ["", "The latest of equals"],
    ["1", "All that are taken"],
  ];
  const title = `${stations[origin].label} → ${stations[destination].label}`;
  const list = html("div", { class: "journeys" });
  let nothing = `No journey from ${minuteClock(time)} on.`;
  if (origin === destination) nothing = "Pick two different stations.";
  return [
    controls(
      picker("From", passengerStationOptions(), from, (id) => open({ from: id })),
      button("⇄", () => open({ from: to, to: from }), {
        "aria-label": "The way back",
        name: "back",
      }),
      picker("To", passengerStationOptions(), to, (id) => open({ to: id })),
      picker("Setting out at", clocks, time, (chosen) => open({ time: chosen })),
      found.some(({ isNoBetter }) => isNoBetter) &&
        picker("Journeys", kinds, showsAll ? "1" : "", (kind) => open({ all: kind })),
    ),
    titled(title, journeys.length > 0 && csvButton(title, () => journeyRows(journeys))),
    note(journeys.length ? perceptionText() : nothing),
    list,
    paged(list, journeys, (journey) => journeyEntry(journey, journey === journeys[0]), 12),
  ];
}
