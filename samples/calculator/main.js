import { SCADomain } from "pienza";

const OPERATIONS = [
  ["add", "+", "Add"],
  ["subtract", "-", "Subtract"],
  ["multiply", "*", "Multiply"],
  ["divide", "/", "Divide"],
];

const domain = await SCADomain.newInstance(new URL("Calculator.composite", import.meta.url));
try {
  const calculator = domain.getService("Calculator");
  const { components } = domain.stats();
  const describe = (name) => {
    const { language, mode } = components.find((component) => component.name === name);
    return `${language}, ${mode}`;
  };
  console.log(`Calculator (${describe("Calculator")}) asks:`);
  for (const [operation, sign, component] of OPERATIONS) {
    const sum = `3 ${sign} 2 = ${await calculator[operation](3, 2)}`;
    console.log(`${sum.padEnd(13)} ${component} (${describe(component)})`);
  }
} finally {
  await domain.close();
}
