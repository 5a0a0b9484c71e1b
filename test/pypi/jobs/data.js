// Models, validation, collections and mathematics.
export default {
  attrs: `import attrs
    @attrs.frozen(order=True)
    class Point:
        x: int = attrs.field(converter=int, validator=attrs.validators.ge(0))
        y: int = 0
    return attrs.asdict(attrs.evolve(Point("1"), y=2)), Point(1) < Point(2)`,
  cattrs: `from dataclasses import dataclass; import cattrs
    @dataclass
    class Order:
        id: int
        prices: list[float]
    return cattrs.unstructure(cattrs.structure({"id": "7", "prices": ["1.5", 2]}, Order))`,
  marshmallow: `from marshmallow import Schema, fields
    schema = Schema.from_dict({"email": fields.Email(required=True), "born": fields.Date()})()
    return schema.dump(schema.load({"email": "a@example.com", "born": "1990-05-01"})), schema.validate({"email": "no"})`,
  jsonschema: `from jsonschema import Draft202012Validator
    schema = {"type": "object", "required": ["id"], "properties": {"tags": {"type": "array", "items": {"$ref": "#/$defs/tag"}}}, "$defs": {"tag": {"type": "string"}}}
    Draft202012Validator.check_schema(schema)
    return sorted(error.message for error in Draft202012Validator(schema).iter_errors({"tags": ["a", 1]}))`,
  jmespath: `import jmespath
    people = [{"name": "Ada", "age": 36}, {"name": "Bo", "age": 17}, {"name": "Cy", "age": 20}]
    return jmespath.search("sort_by([?name != 'Bo'], &age)[].name", people)`,
  sqlalchemy: `from sqlalchemy import create_engine, func, select; from sqlalchemy.orm import DeclarativeBase, Mapped, Session, mapped_column
    class Base(DeclarativeBase):
        pass
    class Item(Base):
        __tablename__ = "items"
        id: Mapped[int] = mapped_column(primary_key=True)
        kind: Mapped[str]
    engine = create_engine("sqlite://")
    Base.metadata.create_all(engine)
    with Session(engine) as session:
        session.add_all([Item(kind=kind) for kind in "aba"])
        return [tuple(row) for row in session.execute(select(Item.kind, func.count()).group_by(Item.kind).order_by(Item.kind))]`,
  sympy: `import sympy
    x = sympy.symbols("x")
    return [str(each) for each in (sympy.integrate(x * sympy.sin(x), x), sympy.solve(x**2 - 2, x), sympy.factor(x**4 - 1), sympy.pi.evalf(40))]`,
  mpmath: `import mpmath
    mpmath.mp.dps = 40
    return str(mpmath.zeta(3)), str(mpmath.quad(mpmath.sin, [0, 1]))`,
  networkx: `import networkx as nx
    graph = nx.karate_club_graph()
    return nx.shortest_path(graph, 16, 26, weight="weight"), nx.diameter(graph), round(nx.betweenness_centrality(graph)[0], 9)`,
  pint: `import pint
    units = pint.UnitRegistry()
    return f"{(42 * units.km / units('2 hours')).to('m/s'):.4f~P}", round(units.Quantity(20, "degC").to("degF").magnitude, 6)`,
  "more-itertools": `import more_itertools as more
    return list(more.chunked(range(7), 3)), list(more.windowed("abcd", 2)), list(more.distinct_permutations([1, 1, 2]))`,
  toolz: `from toolz import curried, groupby, pipe
    return groupby(len, ["a", "bb", "c"]), pipe(range(5), curried.map(lambda n: n * n), sum)`,
  sortedcontainers: `from sortedcontainers import SortedDict, SortedList
    return list(SortedList([5, 1, 9, 3]).irange(2, 6)), SortedDict(b=1, a=2).peekitem(0)`,
  cachetools: `from cachetools import LRUCache, TTLCache, cached
    recent, timed = LRUCache(2), TTLCache(2, 600)
    square = cached(recent)(lambda n: n * n)
    timed["a"] = 1
    return [square(n) for n in (1, 2, 1, 3)], sorted(recent.values()), timed["a"]`,
  tenacity: `from tenacity import retry, stop_after_attempt, wait_fixed
    tries = []
    @retry(stop=stop_after_attempt(5), wait=wait_fixed(0.01))
    def flaky():
        tries.append(1)
        return 1 / (len(tries) // 3)
    return flaky(), len(tries)`,
  faker: `from faker import Faker
    fake = Faker("it_IT")
    fake.seed_instance(4)
    return fake.name(), fake.address(), fake.iban()`,
  packaging: `from packaging.requirements import Requirement; from packaging.version import Version
    return list(Requirement("a[b]>=1.2,<2").specifier.filter(["1.1", "1.10", "2.0"])), Version("1.0rc1") < Version("1.0")`,
};
