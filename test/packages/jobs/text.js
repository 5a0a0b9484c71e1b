// Templates, markup and source code.
export default {
  marked: `import { marked } from "marked";
    return marked.parse("# Hi\\n\\n*a* [b](https://example.com/é)\\n\\n| x |\\n|---|\\n| 1 |");`,
  "markdown-it": `import MarkdownIt from "markdown-it";
    return new MarkdownIt({ linkify: true, typographer: true }).render('"See" bücher.example.com &copy; **now**');`,
  remark: `import { remark } from "remark";
    return String(await remark().process("Title\\n=====\\n+ _a_ &amp; b"));`,
  handlebars: `import Handlebars from "handlebars";
    return Handlebars.compile("{{#each items}}{{@index}}: {{this}} {{/each}}")({ items: ["<a>", "b"] });`,
  mustache: `import Mustache from "mustache";
    return Mustache.render("{{#xs}}{{.}},{{/xs}}", { xs: ["<", 2] });`,
  ejs: `import ejs from "ejs";
    return ejs.render("<% for (const x of xs) { %><%= x %>;<% } %>", { xs: ["<", 2] });`,
  liquidjs: `import { Liquid } from "liquidjs";
    return new Liquid().parseAndRender("{% for x in xs %}{{ x | capitalize }} {% endfor %}{{ at | date: '%b %d, %Y' }}", { xs: ["a", "b"], at: "2024-03-01T10:00:00Z" });`,
  nunjucks: `import nunjucks from "nunjucks";
    return nunjucks.renderString("{% for x in xs | sort %}{{ x | upper }}{% endfor %}", { xs: ["b", "<a"] });`,
  cheerio: `import { load } from "cheerio";
    const $ = load("<ul><li class=a>One &amp; all<li>Two</ul>");
    return [$("li.a").text(), $("li").last().addClass("z").parent().html()];`,
  "sanitize-html": `import sanitize from "sanitize-html";
    return sanitize('<a href="javascript:x()" onclick="y">a</a><a href="https://example.com">b</a><script>z</script>');`,
  turndown: `import Turndown from "turndown";
    return new Turndown().turndown("<h1>Hi</h1><p><b>bold</b> <a href='/x'>link</a></p>");`,
  he: `import he from "he";
    return [he.encode("© ≠ 𝌆"), he.decode("&copy; &ne;")];`,
  slugify: `import slugify from "slugify";
    return slugify("Zoë & Ünal ♥ café", { lower: true });`,
  "change-case": `import { camelCase, constantCase } from "change-case";
    return [camelCase("über cool-thing"), constantCase("istanbul city", { locale: "tr" })];`,
  "string-width": `import width from "string-width";
    return ["古", "👩‍👩‍👧", "\\u001b[1ma\\u001b[22m"].map((text) => width(text));`,
  chalk: `import { Chalk } from "chalk";
    return new Chalk({ level: 3 }).hex("#ff8800").bold("hi");`,
  debug: `import debug from "debug";
    debug.enable("app:*");
    return [debug("app:db").enabled, debug("other").enabled];`,
  diff: `import { createPatch, diffWords } from "diff";
    return [createPatch("f", "a\\nb\\n", "a\\nc\\n"), diffWords("one two", "one three")];`,
  minimatch: `import { minimatch } from "minimatch";
    return ["src/a/b.ts", "src/.x.ts", "a.js"].map((path) => minimatch(path, "src/**/*.{ts,js}"));`,
  micromatch: `import micromatch from "micromatch";
    return micromatch(["a/1.js", "a/2.md", "b/3.js"], ["*/{1..2}.*", "!**/*.md"]);`,
  "highlight.js": `import hljs from "highlight.js/lib/common";
    return hljs.highlight("def f(x): return x + 1  # one", { language: "python" }).value;`,
  katex: `import katex from "katex";
    return katex.renderToString("\\\\frac{a^2}{\\\\sqrt{b}}");`,
  acorn: `import { parse } from "acorn";
    return parse("const f = async (x) => x ?? /a/u", { ecmaVersion: 2022 });`,
  postcss: `import postcss from "postcss";
    const upper = { postcssPlugin: "upper", Declaration(each) { each.value = each.value.toUpperCase(); } };
    return (await postcss([upper]).process("a { color: red }", { from: undefined })).css;`,
  prettier: `import { format } from "prettier/standalone"; import * as babel from "prettier/plugins/babel"; import * as estree from "prettier/plugins/estree";
    return format("const a={b:1,c:[1,2]};if(a){go( a )}", { parser: "babel", plugins: [babel, estree] });`,
  "react-dom": `import { createElement } from "react"; import { renderToString } from "react-dom/server";
    return renderToString(createElement("p", { className: "a", style: { fontSize: 2 } }, "x < y"));`,
  "sql-formatter": `import { format } from "sql-formatter";
    return format("select a,b from t where a=1 order by b");`,
  pug: `import pug from "pug";
    return pug.render("ul\\n  each x in xs\\n    li= x", { xs: ["<", 2] });`,
  vue: `import { createSSRApp } from "vue"; import { renderToString } from "vue/server-renderer";
    return renderToString(createSSRApp({ data: () => ({ n: 1 }), template: "<b>{{ n }}</b>" }));`,
  picocolors: `import colors from "picocolors";
    return [colors.red("a"), colors.createColors(true).red("a")];`,
  pino: `import pino from "pino";
    const lines = [];
    pino({ base: null, timestamp: false }, { write: (line) => lines.push(line) }).info({ a: 1 }, "hi %s", "Ann");
    return lines;`,
};
