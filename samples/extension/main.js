import { SCADomain } from "pienza";

const domain = await SCADomain.newInstance(new URL(".", import.meta.url));
try {
  const { url } = domain.registry.runningHost("post");
  const body = JSON.stringify({ operation: "greet", args: ["reader"] });
  const response = await fetch(`${url}/Greeter`, { method: "POST", body });
  console.log((await response.json()).result);
} finally {
  await domain.close();
}
