import { check as findProblems } from "../../dist/runtime/core/domain/check.js";
import { atMost, figure, table } from "../report.js";

const ROUNDS = 5;
const SCRIPT = '<implementation.script script="a.js"/>';

const composite = (name, body) =>
  `<composite xmlns="http://www.osoa.org/xmlns/sca/1.0" xmlns:b="urn:bench" targetNamespace="urn:bench" name="${name}">${body}</composite>`;

/** The body of component `index`, which is named C and its index. */
const SHAPES = {
  "A chain of wires": (index) =>
    `${SCRIPT}<reference name="next" target="C${Math.max(index - 1, 0)}"/><property name="p">${index}</property>`,
  Autowired: (index) => `${SCRIPT}<reference name="c${index === 0 ? 1 : index - 1}" autowire="true"/>`,
  Nested: (index) =>
    `<implementation.composite name="b:Inner"/><reference name="next" target="C${Math.max(index - 1, 0)}"/>`,
};

const INNER = `<service name="S" promote="A"/><reference name="next" promote="A/next"/><component name="A">${SCRIPT}</component>`;

async function millisecondsFor(shape, count) {
  const components = Array.from(
    { length: count },
    (_, index) => `<component name="C${index}">${shape(index)}</component>`,
  );
  const files = {
    "a.js": "function run() {}",
    "META-INF/sca-deployables/Top.composite": composite("Top", components.join("\n")),
    "Inner.composite": composite("Inner", INNER),
  };
  const times = [];
  for (let round = 0; round < ROUNDS; round++) {
    const start = performance.now();
    const { problems, uris } = await findProblems({ files });
    times.push(performance.now() - start);
    if (problems.length > 0 || uris.length < count)
      throw new Error(`The check went wrong: ${problems[0]?.message}`);
  }
  return times.toSorted((a, b) => a - b)[ROUNDS >> 1];
}

export async function check() {
  const rows = [];
  for (const [name, shape] of Object.entries(SHAPES)) {
    // The large one goes first, so that the small one is not timed cold.
    const large = await millisecondsFor(shape, 10_000);
    const small = await millisecondsFor(shape, 1000);
    rows.push({
      Composite: name,
      "1,000 components": figure(small),
      "10,000 components": figure(large),
      Ratio: `${figure(large / small)}x`,
      Target: atMost(large / small, 13),
    });
  }
  table("pienza check, milliseconds", rows);
}
