// File formats and encodings.
export default {
  "js-yaml": `import { dump, load } from "js-yaml";
    return [load("a: [1, 2]\\nb: &x { c: yes }\\nd: *x"), dump({ list: [{ a: "x: y" }] })];`,
  yaml: `import { parse, stringify } from "yaml";
    return [[...parse("!!binary aGk=")], stringify({ a: [1, { b: "two\\nlines" }] })];`,
  json5: `import JSON5 from "json5";
    return JSON5.parse("{ a: 0x10, /* c */ b: 'x', }");`,
  "smol-toml": `import { parse } from "smol-toml";
    return parse('[a]\\nb = 1979-05-27T07:32:00-08:00\\nc = [1, 2]');`,
  "gray-matter": `import matter from "gray-matter";
    const { data, content } = matter("---\\ntitle: Hi\\n---\\nBody");
    return { data, content };`,
  dotenv: `import { parse } from "dotenv";
    return parse(Buffer.from('A=1\\nB="two words" # note'));`,
  "csv-parse": `import { parse } from "csv-parse"; import { parse as parseNow } from "csv-parse/sync";
    const text = 'a,b\\n1,"é, y"\\n', rows = [];
    for await (const row of parse(text, { columns: true })) rows.push(row);
    return [rows, parseNow(text, { cast: true })];`,
  "csv-stringify": `import { stringify } from "csv-stringify/sync";
    return stringify([{ a: 1, b: 'x"y' }], { header: true });`,
  papaparse: `import Papa from "papaparse";
    return [Papa.parse("a;b\\n1;true", { header: true, dynamicTyping: true }).data, Papa.unparse([[1, "a,b"]])];`,
  xml2js: `import { Builder, parseStringPromise } from "xml2js";
    return [await parseStringPromise('<a x="1"><b>é</b><b/></a>'), new Builder().buildObject({ a: { b: [1, 2] } })];`,
  "fast-xml-parser": `import { XMLParser } from "fast-xml-parser";
    return new XMLParser({ ignoreAttributes: false }).parse('<a x="1"><b>2</b><b>&lt;</b></a>');`,
  qs: `import qs from "qs";
    return [qs.parse("a[b][]=1&a[b][]=%C3%A9"), qs.stringify({ a: [1, { b: "x y" }] })];`,
  "normalize-url": `import normalize from "normalize-url";
    return normalize("HTTP://www.Bücher.example:80/a/../b/?utm_source=x&z=1&a=2#top");`,
  "tough-cookie": `import { CookieJar } from "tough-cookie";
    const jar = new CookieJar();
    await jar.setCookie("a=1; Domain=example.com; Path=/", "https://www.example.com/");
    return jar.getCookieString("https://shop.example.com/x");`,
  "mime-types": `import mime from "mime-types";
    return [mime.lookup("a/b.json"), mime.contentType("html")];`,
  "iconv-lite": `import iconv from "iconv-lite";
    return [iconv.encode("こんにちは", "shift_jis").toString("hex"), iconv.decode(Buffer.from([0x80, 0xe9]), "win1252")];`,
  "@msgpack/msgpack": `import { decode, encode } from "@msgpack/msgpack";
    const bytes = encode({ a: [1, -2.5, "é".repeat(300)], at: new Date(5) });
    return [bytes.length, decode(bytes)];`,
  protobufjs: `import protobuf from "protobufjs";
    const Type = protobuf.parse('syntax = "proto3"; message M { string a = 1; int64 b = 2; bytes c = 3; }').root.lookupType("M");
    const bytes = Type.encode(Type.fromObject({ a: "é", b: "9007199254740993", c: "aGk=" })).finish();
    return [[...bytes], Type.decode(bytes)];`,
  pako: `import { deflate, inflate } from "pako";
    const packed = deflate("abc".repeat(100));
    return [[...packed], inflate(packed).length];`,
  fflate: `import { strFromU8, strToU8, unzipSync, zipSync } from "fflate";
    return strFromU8(unzipSync(zipSync({ "é.txt": strToU8("héllo") }))["é.txt"]);`,
  jszip: `import JSZip from "jszip";
    const bytes = await new JSZip().file("a.txt", "héllo", { date: new Date(1e12) }).generateAsync({ type: "nodebuffer", compression: "DEFLATE" });
    return [bytes.toString("base64"), await (await JSZip.loadAsync(bytes)).file("a.txt").async("string")];`,
  xlsx: `import * as XLSX from "xlsx";
    const book = XLSX.utils.book_new();
    XLSX.utils.book_append_sheet(book, XLSX.utils.json_to_sheet([{ a: 1, b: "é" }]), "S");
    return XLSX.utils.sheet_to_json(XLSX.read(XLSX.write(book, { type: "buffer", bookType: "xlsx" })).Sheets.S);`,
  "pdf-lib": `import { PDFDocument } from "pdf-lib";
    const pdf = await PDFDocument.create({ updateMetadata: false });
    pdf.addPage().drawText("Hello");
    const bytes = await pdf.save();
    return [Buffer.from(bytes).toString("base64"), (await PDFDocument.load(bytes)).getPageCount()];`,
  qrcode: `import QRCode from "qrcode";
    return [await QRCode.toString("https://example.com", { type: "svg" }), await QRCode.toDataURL("hi")];`,
  pngjs: `import { PNG } from "pngjs";
    const image = new PNG({ width: 2, height: 2 });
    image.data.fill(200);
    return [...PNG.sync.read(PNG.sync.write(image)).data];`,
  "form-data": `import Form from "form-data";
    const form = new Form();
    form.setBoundary("x");
    form.append("a", "b");
    return form.getBuffer().toString();`,
  hono: `import { Hono } from "hono";
    const app = new Hono().post("/users/:id", async (c) => c.json([c.req.param("id"), c.req.query("q"), await c.req.json()]));
    const response = await app.request("/users/1?q=é", { method: "POST", body: '{"a":1}' });
    return [response.status, [...response.headers], await response.json()];`,
  exceljs: `import Excel from "exceljs";
    const book = new Excel.Workbook();
    book.addWorksheet("S").addRow([1, "é", new Date(0)]);
    return (await new Excel.Workbook().xlsx.load(await book.xlsx.writeBuffer())).getWorksheet("S").getRow(1).values;`,
};
