#!/usr/bin/env node
import { SCADomain } from "../domain/sca-domain.js";

const [, source = "", component = "", operation = "", ...args] = process.argv.slice(2);
await using domain = await SCADomain.newInstance(source);
console.log(
  JSON.stringify(
    await domain.getService(component)[operation]?.(...args.map((arg) => JSON.parse(arg) as unknown)),
  ),
);
