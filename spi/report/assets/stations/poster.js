// A station's departures, on pages to hang up.

const HOUR_HEIGHT = 19; // of an hour's heading

function posterLine(departure, period, notes, trackWord) {
  const { train, time, state, to, remarks } = departure;
  const { run, recurrence } = train;
  const { symbol, note: when, isRare } = notes.days(departure.dates, period.dates);
  const footnotes = [when, ...departure.notes.map((text) => notes.footnote(text))].filter(Boolean);
  const [track, ...others] = tracksOfDeparture(departure);
  const elsewhere = others
    .filter(({ name }) => name && track.name)
    .map(({ name, dates }) => notes.dated(`${trackWord} ${name} instead`, dates));
  const [shown, via] = [publicClock(time), viaOf(departure)];
  const element = html(
    "li",
    { class: [state, isRare && "rare"].filter(Boolean).join(" ") },
    state === "cancelled" ? html("s", null, shown) : trainButton(run, recurrence, shown),
    html(
      "span",
      { class: "service" },
      namedLines([run.line]).map((line) => lineLabel(line, 16)),
      html("small", null, numberOf(train)),
    ),
    html(
      "span",
      { class: "way" },
      html("span", { class: "when" }, [symbol, ...footnotes].filter(Boolean).map(symbolOf)),
      html("b", null, to),
      " ",
      tag(state),
      via && html("small", null, `via ${via}`),
      remarks && html("small", { class: "remark" }, remarks),
    ),
    html("span", { class: "track" }, track.name, elsewhere.map(symbolOf)),
  );
  const key = withTheirNames([
    notes.unmarked,
    symbol,
    ...footnotes,
    ...elsewhere,
    isRare && signs.rare,
    calendar && time >= DAY && signs.night,
  ]);
  return { element, key, hour: Math.floor(time / 3600), hasTrack: !!track.name };
}

// A page has two lanes. The first takes what fits in `room`; each repeats the hour that it begins in.
function lanesOf(items, room) {
  const lanes = [{ items: [], height: 0 }];
  for (const item of items) {
    const height = (lane) =>
      item.height + (lane.items.at(-1)?.hour === item.hour ? 0 : HOUR_HEIGHT);
    if (lanes.length < 2 && lanes[0].items.length && lanes[0].height + height(lanes[0]) > room) {
      lanes.push({ items: [], height: 0 });
    }
    lanes.at(-1).height += height(lanes.at(-1));
    lanes.at(-1).items.push(item);
  }
  return lanes;
}

function drawnLane({ items }, trackWord) {
  const ofHour = (own) => {
    const { hour } = own[0];
    const name = html("span", { class: hour >= 24 && "night" }, publicClock(hour * 3600));
    const track = own.some(({ hasTrack }) => hasTrack) && html("small", null, trackWord);
    return [
      html("h3", null, name, track),
      html(
        "ol",
        null,
        own.map(({ element }) => element),
      ),
    ];
  };
  return html("div", { class: "lane" }, groupsOf(items, ({ hour }) => hour).map(ofHour));
}

function posterPages(title, departures, period, trackWord) {
  const [head, notes] = [{ title, validity: validityOf(period) }, footnotesFor(period)];
  const items = departures.map((each) => posterLine(each, period, notes, trackWord));
  heightsOf(
    items.map(({ element }) => element),
    "lane",
  ).forEach((height, n) => (items[n].height = height));
  measureKey(items.flatMap(({ key }) => key));
  const fit = (own, room) => lanesOf(own, room).every(({ height }) => height <= room);
  function body({ items: own }) {
    let room = Math.floor(lanesOf(own, Infinity)[0].height / 2);
    while (!fit(own, room)) room++;
    return html(
      "div",
      { class: "poster" },
      lanesOf(own, room).map((lane) => drawnLane(lane, trackWord)),
    );
  }
  return drawnPages(head, inPages(items, roomUnder(head) - 10, fit), body);
}

function posterRows(departures, period, trackWord) {
  const row = (each) => [
    minuteClock(each.time),
    lines[each.train.run.line].name,
    each.train.run.id,
    each.to,
    viaOf(each),
    numberOf(each.train),
    tracksOfDeparture(each)
      .map(({ name }) => name)
      .filter(Boolean)
      .join(" / "),
    [each.state, each.remarks, ...each.notes].filter(Boolean).join("; "),
    ...(calendar ? [datesInWords(each.dates, isOneDate(period) ? wholePeriod() : period)] : []),
  ];
  const headings = ["Departure", "Line", "Run", "To", "Via", "Number", trackWord, "Remarks"];
  return [[...headings, ...(calendar ? ["Days"] : [])], ...departures.map(row)];
}

// Without the charts above it.
function printPoster() {
  document.body.classList.add("poster-only");
  addEventListener("afterprint", () => document.body.classList.remove("poster-only"), {
    once: true,
  });
  print();
}

function poster(station, periodKey, onperiod) {
  const [title, period] = [`Departures from ${stations[station].name}`, chosenPeriod(periodKey)];
  const departures = departuresFrom(station, period);
  const trackWord = stations[station].tracks ? "Track" : "Platform";
  const rows = () => posterRows(departures, period, trackWord);
  const actions = departures.length > 0 && [csvButton(title, rows), printButton(printPoster)];
  return html(
    "div",
    { class: isOneDate(period) ? "book sheet" : "book sheet all-dates" },
    html("h2", { class: "screen-only" }, "Departure poster"),
    controls(periodControls(periodKey, onperiod), actions),
    departures.length
      ? posterPages(title, departures, period, trackWord)
      : note("No train takes on passengers here."),
  );
}
