// Templates, markup, parsers and terminals.
export default {
  jinja2: `from jinja2 import DictLoader, Environment
    pages = {"base": "<h1>{% block title %}{% endblock %}</h1>", "page": "{% extends 'base' %}{% block title %}{{ names | sort | join(', ') }}{% endblock %}"}
    return Environment(loader=DictLoader(pages), autoescape=True).get_template("page").render(names=["b&b", "<a>"])`,
  markupsafe: `from markupsafe import Markup, escape
    return escape("<a href='x'>"), Markup("<em>{}</em>").format("R&D"), Markup("<p>a &raquo; b</p>").striptags()`,
  markdown: `import markdown
    return markdown.markdown("# Title\\n\\n| a | b |\\n|---|---|\\n| *1* | 2 |\\n\\nNote[^1]\\n\\n[^1]: Here", extensions=["tables", "toc", "footnotes"])`,
  "markdown-it-py": `from markdown_it import MarkdownIt
    return MarkdownIt().enable("strikethrough").render("> ~~old~~ [new](/caffè)\\n\\n1. one\\n2. two")`,
  pygments: `from pygments import highlight; from pygments.formatters import HtmlFormatter; from pygments.lexers import get_lexer_by_name
    return highlight('fn main() { println!("hi"); }', get_lexer_by_name("rust"), HtmlFormatter(style="monokai", noclasses=True))`,
  beautifulsoup4: `from bs4 import BeautifulSoup
    page = BeautifulSoup("<ul><li class=a><a href='/1'>One</a></li><li><a href='/2'>Two &amp; more</a></li></ul>", "html.parser")
    return [link["href"] for link in page.select("li:not(.a) > a")], page.get_text("|")`,
  html5lib: `import html5lib
    return html5lib.serialize(html5lib.parse("<table><td>a<b>b<p>c</b>d"), omit_optional_tags=False)`,
  bleach: `import bleach
    return bleach.clean("<b onclick='x()'>hi</b><script>x()</script>"), bleach.linkify("See example.com")`,
  "python-slugify": `from slugify import slugify
    return slugify("Caffè & Crème: Привет, 世界!")`,
  "charset-normalizer": `from charset_normalizer import from_bytes
    best = from_bytes("Всеки човек има право на образование. Образованието трябва да бъде безплатно.".encode("cp1251")).best()
    return best.encoding, str(best)`,
  pyparsing: `import pyparsing as pp
    sums = pp.infix_notation(pp.common.number, [(pp.one_of("* /"), 2, pp.OpAssoc.LEFT), (pp.one_of("+ -"), 2, pp.OpAssoc.LEFT)])
    return sums.parse_string("1 + 2 * (3 - 4.5)").as_list()`,
  lark: `from lark import Lark
    grammar = 'start: pair+\\npair: CNAME "=" NUMBER\\n%import common (CNAME, NUMBER, WS)\\n%ignore WS'
    return Lark(grammar, parser="lalr").parse("a = 1 b = 2.5").pretty()`,
  sqlparse: `import sqlparse
    return sqlparse.format("select a, count(*) from t join u on t.id = u.id where b > 1 group by a", reindent=True, keyword_case="upper")`,
  tabulate: `from tabulate import tabulate
    return tabulate([["tea", 1.5], ["coffee", 12.25]], ["item", "price"], "github", floatfmt=".2f")`,
  rich: `import io; from rich.console import Console; from rich.table import Table
    table, out = Table("Item", "Price"), io.StringIO()
    table.add_row("[bold]茶[/bold] :tea:", "1.50")
    Console(file=out, width=40, force_terminal=True, color_system="standard").print(table)
    return out.getvalue()`,
  click: `import click; from click.testing import CliRunner
    @click.command()
    @click.option("--count", type=click.IntRange(1, 3), default=1)
    @click.argument("name")
    def greet(count, name):
        click.echo(f"Hello {name}! " * count)
    return [CliRunner().invoke(greet, args).output for args in (["--count", "2", "Ada"], ["--count", "9", "Ada"])]`,
  tqdm: `import io; from tqdm import tqdm
    out = io.StringIO()
    return sum(tqdm(range(100), file=out, bar_format="{n}/{total}")), out.getvalue().split("\\r")[-1]`,
};
