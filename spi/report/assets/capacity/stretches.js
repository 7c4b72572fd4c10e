// The line, cut where trains can pass each other, and the chosen date's trains on each piece.
const canPass = (station) => !stations[station].noPassing;

// The section that carries a track on through a halt, if there is just one.
function onwardSection(section, halt, sectionsAt) {
  if (canPass(halt) || neighbours[halt].size !== 2) return null;
  const own = sections[section];
  const behind = own.ends.find((end) => end !== halt);
  const alike = sectionsAt[halt].filter(
    (other) => sectionsAt[halt].length === 2 || sections[other].id === own.id,
  );
  const onward = alike.filter((other) => !sections[other].ends.includes(behind));
  return onward.length === 1 && sections[onward[0]].single === own.single ? onward[0] : null;
}

// Each has its sections (`parts`) and its stations (`places`) in order.
function lineStretches() {
  const sectionsAt = stations.map(() => []);
  sections.forEach(({ ends }, section) => ends.forEach((end) => sectionsAt[end].push(section)));
  const taken = new Set();
  return sections.flatMap(({ ends, single }, first) => {
    if (taken.has(first)) return [];
    taken.add(first);
    const [parts, places] = [[first], [...ends]];
    const next = () => onwardSection(parts.at(-1), places.at(-1), sectionsAt);
    function extendAndTurn() {
      for (let part = next(); part != null && !taken.has(part); part = next()) {
        taken.add(part);
        parts.push(part);
        places.push(sections[part].ends.find((end) => end !== places.at(-1)));
      }
      parts.reverse();
      places.reverse();
    }
    extendAndTurn();
    extendAndTurn();
    return [{ parts, places, single }];
  });
}

// A block goes on through a station on plain line.
function extendBlocks(path) {
  function continues(one, next) {
    const [own, onward] = [sections[one.section], sections[next.section]];
    const isOneLine = own.id === onward.id && one.from !== next.to;
    return own.block && onward.block && isOneLine && stations[one.to].plainLine;
  }
  for (let i = 1; i < path.length; i++) {
    if (continues(path[i - 1], path[i])) path[i].blockEntry = path[i - 1].blockEntry;
  }
  for (let i = path.length - 1; i > 0; i--) {
    if (continues(path[i - 1], path[i])) path[i - 1].blockExit = path[i].blockExit;
  }
  return path;
}

function passageOf(train, leg) {
  const { legs, stops } = train.run;
  const [entry, exit] = [timeOfTrain(train, 2 * leg), timeOfTrain(train, 2 * leg + 1)];
  const [section, from, to] = [legs[leg], stops[leg], stops[leg + 1]];
  return { train, section, from, to, entry, exit, blockEntry: entry, blockExit: exit };
}

// For each stretch, its paths. A path is one train's passages over it in one direction.
function pathsByStretch(stretches) {
  const stretchOf = new Map(stretches.flatMap(({ parts }, i) => parts.map((part) => [part, i])));
  const found = stretches.map(() => []);
  for (const run of [...planned, ...nightRuns]) {
    for (const recurrence of run.running) {
      const train = trainOf(run, recurrence);
      let path = [];
      for (const passage of extendBlocks(run.legs.map((_, leg) => passageOf(train, leg)))) {
        const { section } = passage;
        const [last, stretch] = [path.at(-1), stretchOf.get(section)];
        const goesOn = last && last.section !== section && stretchOf.get(last.section) === stretch;
        if (!goesOn) found[stretch].push((path = []));
        path.push(passage);
      }
    }
  }
  return found;
}

// A single track is one, and a double track two. Single-line working makes one more.
function tracksOfStretch(stretch, paths) {
  const { parts, places, single } = stretch;
  const closures = data.closures.filter(({ section }) => parts.includes(section));
  const track = { ...stretch, shut: closures.filter((closure) => !closure.single) };
  if (single) return [{ ...track, paths }];
  const isForward = ([{ section, from }]) => places[parts.indexOf(section)] === from;
  const works = closures.filter((closure) => closure.single);
  const isOnOneTrack = ({ section, entry, exit }) =>
    works.some((each) => each.section === section && entry < each.end && exit > each.start);
  const during = works.length ? paths.map((path) => path.filter(isOnOneTrack)) : [];
  return [
    { ...track, paths: paths.filter(isForward) },
    { ...track, paths: paths.filter((path) => !isForward(path)), places: [...places].reverse() },
    { ...track, paths: during.filter((path) => path.length), single: true, works },
  ];
}

function trackName({ parts, places, single, works }) {
  const ends = [places[0], places.at(-1)].map((end) => stations[end].label);
  const { id } = sections[parts[0]];
  const name = ends.join(single ? " ↔ " : " → ") + (id ? ` (${id})` : "");
  return works ? `${name}, single line ${unique(works.map(closureSpan)).join(", ")}` : name;
}
