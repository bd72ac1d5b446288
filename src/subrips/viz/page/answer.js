// The state of the page of an answer.

const data = JSON.parse(byId("data").textContent);
const spans = new Spans(byId("spans"), byId("spans-axis"), choose);
const cloud = new Cloud(byId("cloud"), data, spans.choose);
const state = { degree: data.answer.firstDegree, finding: null };

function choose(place) {
  state.finding = place;
  showChoice();
}

function showSpans() {
  const degree = data.answer.degrees[state.degree];
  byId("spans-title").textContent = degree.heading;
  spans.draw(degree);
  showChoice();
}

function showChoice() {
  spans.mark(state.finding);
  showFindings(cloud, data.answer, state.degree, state.finding);
}

introduce(data, ({ noun, findings }) => (findings.length ? counted(findings.length, noun) : `no ${noun}s`));
byId("controls").addEventListener("change", ({ target }) => {
  Object.assign(state, { degree: Number(target.value), finding: null });
  showSpans();
});
showSpans();
redrawOnResize({ "spans-axis": showSpans, cloud: showChoice });
