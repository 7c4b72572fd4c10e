// Draws each variant's section of the comparison, and keeps what the reader has chosen in it.
/* global diagramOf */
const study = JSON.parse($("#data").textContent);
const baseDiagram = diagramOf(study.base);

// A busy station whose journeys change much. New and lost ones would tell nothing of the others.
function mostChangedOrigin({ journeys, changedTrains }) {
  const count = study.stations.length;
  const weights = study.stations.map(() => 0);
  for (const [pair, was, now] of journeys.average) {
    weights[Math.floor(pair / count)] +=
      was == null || now == null ? 0 : Math.min(Math.abs(now - was), 3);
  }
  const scores = study.stations.map(
    ([id], place) => weights[place] * (1 + (changedTrains[id] ?? 0)),
  );
  return study.stations[scores.indexOf(largest(scores))]?.[0];
}

function variantSection(target) {
  const own = study.variants[target.dataset.variant];
  const diagram = diagramOf(own.diagram);
  const changedTrains = new Map(Object.entries(own.changedTrains));
  const corridors = sharedCorridors(baseDiagram, diagram, changedTrains);
  const chosen = { corridor: 0, measure: "average", origin: mostChangedOrigin(own), hours: {} };
  const origins = study.stations
    .filter(([id]) => diagram.hasStation(id) || baseDiagram.hasStation(id))
    .sort((a, b) => a[1].localeCompare(b[1]));

  const choice = (label, key, options) =>
    picker(label, options, chosen[key], (value) => {
      Object.assign(chosen, { [key]: value }, key === "corridor" && { hours: {} });
      draw();
      $(`[name="${label}"]`, target).focus({ preventScroll: true });
    });

  function parts(width) {
    const corridor = corridors[chosen.corridor];
    const changeOf = journeyChanges(study, own, chosen.measure);
    const networks = [diagram, baseDiagram].filter((each) => each.hasStation(chosen.origin));
    const [network] = networks.sort((a, b) => b.stations.length - a.stations.length);
    return [
      html("h3", { class: "screen-only" }, "Journeys and diagram"),
      controls(
        choice(
          "Corridor",
          "corridor",
          corridors.map(({ name }, place) => [place, name]),
        ),
        choice(
          "Measure",
          "measure",
          Object.entries(JOURNEY_MEASURES).map(([key, { title }]) => [key, title]),
        ),
      ),
      journeyTable(study, corridor, chosen.measure, changeOf, width),
      network && [
        journeyMap(network, chosen.origin, chosen.measure, changeOf, width),
        controls(choice("Map from", "origin", origins)),
      ],
      overlaidDiagram(baseDiagram, diagram, corridor, chosen.hours, width),
    ];
  }

  function draw(width = Math.max(target.clientWidth, 240)) {
    const isSame =
      !changedTrains.size && Object.values(own.journeys).every((pairs) => !pairs.length);
    const content = isSame
      ? html("p", null, "Every train runs at the same times as in the base.")
      : corridors.length > 0 && parts(width);
    target.replaceChildren(fill(document.createDocumentFragment(), null, [content]));
  }
  return draw;
}

const sectionDrawers = [...document.querySelectorAll("[data-variant]")].map(variantSection);
let sectionsWidth;
function drawSections(width) {
  sectionsWidth = innerWidth;
  for (const draw of sectionDrawers) draw(width);
}

takeTheme();
$("#theme").addEventListener("click", switchTheme);
drawSections();
addEventListener("resize", () => innerWidth !== sectionsWidth && drawSections());
addEventListener("beforeprint", () => drawSections(PRINT_WIDTH));
addEventListener("afterprint", () => drawSections());
