// What the rest of the page, and `spiReport.day`, may use of the chosen date.
const dayExports = {
  ...{ page, data, stations, sections, lines, runs, ownRuns, nightRuns, planned, hours, clashes },
  ...{ trainOf, findTrain, idOf, timeOfTrain, trackOf, stateOf, trainName, changeOf, causesOf },
  ...{ showTrain, clashOverview, viewOfClash, address, clock, signed, duration, html, svg },
  ...{ wholeTrain, numberOf, holdingsAt, headwayBetween, sectionName, shortClock },
  ...{ cancellationReason, button, counted, unique },
  dateOf: ({ shift = 0 }) => calendar && dateKey(dateAfter(chosenDate, shift)),
};
