// Collections, validation and numbers.
export default {
  lodash: `import _ from "lodash";
    return [_.groupBy([6.1, 4.2, 6.3], Math.floor), _.template("hi <%= who %>")({ who: "Ann" }), _.cloneDeep({ a: [new Date(0)] }), _.kebabCase("Zoë Döe")];`,
  "lodash-es": `import { sortBy, merge, chunk } from "lodash-es";
    return [sortBy([{ n: 2 }, { n: 1 }], "n"), merge({ a: { b: 1 } }, { a: { c: 2 } }), chunk([1, 2, 3], 2)];`,
  underscore: `import _ from "underscore";
    return [_.countBy([1, 2, 3], (n) => (n % 2 ? "odd" : "even")), _.template("<%- x %>")({ x: "<b>" })];`,
  ramda: `import * as R from "ramda";
    return R.pipe(R.filter((n) => n % 2), R.map(R.multiply(3)), R.sum)([1, 2, 3, 4, 5]);`,
  immer: `import { produce, produceWithPatches, enablePatches } from "immer";
    enablePatches();
    return [produce({ a: [1] }, (draft) => void draft.a.push(2)), produceWithPatches({ a: 1 }, (draft) => void (draft.a = 2))];`,
  immutable: `import { fromJS, OrderedSet } from "immutable";
    return [fromJS({ a: { b: [1] } }).updateIn(["a", "b"], (list) => list.push(2)).toJS(), OrderedSet([3, 1, 3]).toArray()];`,
  rxjs: `import { interval, take, map, toArray, lastValueFrom } from "rxjs";
    return lastValueFrom(interval(1).pipe(take(3), map((n) => n * 2), toArray()));`,
  async: `import async from "async";
    return async.mapLimit([1, 2, 3], 2, (n, done) => setImmediate(done, null, n * n));`,
  bluebird: `import Bluebird from "bluebird";
    return Bluebird.map([1, 2, 3], (n) => Bluebird.delay(1, n + 1), { concurrency: 2 });`,
  "p-limit": `import pLimit from "p-limit";
    const limit = pLimit(1);
    return Promise.all([1, 2].map((n) => limit(async () => n)));`,
  eventemitter3: `import Emitter from "eventemitter3";
    const seen = [], emitter = new Emitter();
    emitter.once("x", (n) => seen.push(n)).emit("x", 1);
    emitter.emit("x", 2);
    return seen;`,
  "lru-cache": `import { LRUCache } from "lru-cache";
    const cache = new LRUCache({ max: 2, ttl: 60000, fetchMethod: async (key) => key + "!" });
    cache.set("a", 1).set("b", 2);
    return [await cache.fetch("c"), [...cache.keys()]];`,
  xstate: `import { createMachine, createActor } from "xstate";
    const actor = createActor(createMachine({ initial: "off", states: { off: { on: { flip: "on" } }, on: {} } })).start();
    actor.send({ type: "flip" });
    return actor.getSnapshot().value;`,
  zod: `import { z } from "zod";
    const schema = z.object({ site: z.url(), mail: z.email(), id: z.uuid().optional(), key: z.base64().optional() });
    return [schema.parse({ site: "https://example.com/a", mail: "a@example.com", key: "YQ==" }), schema.safeParse({ site: "no", mail: 1 }).error.issues];`,
  joi: `import Joi from "joi";
    const schema = Joi.object({ mail: Joi.string().email(), site: Joi.string().uri(), host: Joi.string().domain(), at: Joi.date() });
    return [schema.validate({ mail: "a@example.com", site: "https://example.com", host: "bücher.de", at: "2024-03-01" }), schema.validate({ mail: "x" }).error.message];`,
  yup: `import { object, string, number, date } from "yup";
    const schema = object({ site: string().url(), age: number().min(18), at: date() });
    return [await schema.validate({ age: "20", at: "2024-03-01T10:00:00Z" }), await schema.validate({ site: "x", age: 3 }, { abortEarly: false }).catch((error) => error.errors)];`,
  valibot: `import * as v from "valibot";
    const schema = v.pipe(v.string(), v.url(), v.maxGraphemes(30));
    return [v.safeParse(schema, "https://example.com").success, v.safeParse(schema, "no").issues.map(({ message }) => message)];`,
  ajv: `import Ajv from "ajv";
    const check = new Ajv({ allErrors: true }).compile({ type: "object", required: ["a"], properties: { b: { type: "integer" } } });
    return [check({ a: 1 }), check({ b: 1.5 }), check.errors];`,
  validator: `import validator from "validator";
    return [validator.isEmail("a@example.com"), validator.isURL("https://example.com/a?b"), validator.isIBAN("DE89370400440532013000"), validator.toDate("March 7, 2024 10:00")];`,
  "libphonenumber-js": `import parse from "libphonenumber-js";
    const number = parse("020 7946 0958", "GB");
    return [number.formatInternational(), number.isValid()];`,
  "decimal.js": `import Decimal from "decimal.js";
    return [new Decimal(0.1).plus(0.2), Decimal.sqrt(2), Decimal.ln(10)];`,
  "big.js": `import Big from "big.js";
    return Big("19.99").times(3).div(7).toFixed(4);`,
  "bignumber.js": `import BigNumber from "bignumber.js";
    return new BigNumber(2).pow(100).toFormat();`,
  mathjs: `import { evaluate, format } from "mathjs";
    return ["12.7 cm to inch", "det([-1, 2; 3, 1])", "sqrt(-4)", "sin(45 deg) ^ 2"].map((text) => format(evaluate(text), 12));`,
  "currency.js": `import currency from "currency.js";
    return [currency(1234.56).add(0.1).format(), currency(10).distribute(3)];`,
  numeral: `import numeral from "numeral";
    return [numeral(1234567.891).format("0,0.00"), numeral(2048).format("0b")];`,
  "simple-statistics": `import { linearRegression, quantile, standardDeviation } from "simple-statistics";
    return [linearRegression([[0, 0], [1, 2], [2, 5]]), quantile([3, 1, 2, 9], 0.5), standardDeviation([2, 4, 4, 5])];`,
  jsonata: `import jsonata from "jsonata";
    return jsonata('{ "sum": $sum(lines.(price * count)), "code": $base64encode("é") }').evaluate({ lines: [{ price: 2, count: 3 }] });`,
  "jsonpath-plus": `import { JSONPath } from "jsonpath-plus";
    return JSONPath({ path: "$.books[?(@.price < 10)].title", json: { books: [{ title: "A", price: 8 }, { title: "B", price: 12 }] } });`,
  "fast-json-patch": `import patch from "fast-json-patch";
    return patch.compare({ a: 1, b: [1] }, { a: 2, b: [1, 2] });`,
  "fuse.js": `import Fuse from "fuse.js";
    return new Fuse(["apple", "orange", "pineapple"], { includeScore: true }).search("aple");`,
  graphql: `import { buildSchema, graphql } from "graphql";
    const schema = buildSchema("type Query { hi(who: String!): String }"), rootValue = { hi: ({ who }) => "hi " + who };
    return Promise.all(['{ hi(who: "Ann") }', "{ ho }"].map((source) => graphql({ schema, source, rootValue })));`,
  "@faker-js/faker": `import { faker } from "@faker-js/faker/locale/en";
    faker.seed(7);
    return [faker.commerce.productName(), faker.number.int(1000), faker.string.uuid()];`,
  semver: `import semver from "semver";
    return [semver.satisfies("1.4.0", "^1.2"), semver.maxSatisfying(["1.0.0", "1.9.1", "2.0.0"], "1.x"), semver.inc("1.0.0", "prerelease", "beta")];`,
};
