import asyncio

from pienza import ComponentError, by_reference, release

kept = None
log = []
produced = 0


class Fault(Exception):
    def __init__(self, message, sku):
        super().__init__(message)
        self.sku = sku


class Counter:
    total = 0

    def add(self, amount):
        self.total += amount
        return self.total

    def fail(self):
        raise Fault("no good", "A-1")

    def _reset(self):
        self.total = 0


class Itself:
    def apply(self, callback, value):
        return apply(callback, value)

    def sum(self, items):
        return sum(items)

    def numbers(self, count):
        return numbers(count)


def state():
    global log, produced
    noted = {"log": log, "produced": produced}
    log, produced = [], 0
    return noted


async def apply(callback, value):
    return await callback(value)


def applyTo(target, operation, value):
    return getattr(target, operation)(value)


def keep(handle):
    global kept
    kept = handle


def useKept(value):
    return kept(value)


def giveKept():
    return kept


def releaseKept():
    release(kept)


def adder(amount):
    return {"add": by_reference(lambda value: value + amount)}


def counter():
    return by_reference(Counter())


def bare():
    return lambda: 1


async def roundTrip(value):
    return await host.apply(by_reference(lambda given: host.echo(given + 1)), value)


async def lend(count):
    for index in range(count):
        await host.keep(by_reference(lambda index=index: index))


def rows(count):
    global produced
    row = {}
    try:
        for index in range(count):
            produced += 1
            row["index"] = index
            yield row
    finally:
        log.append("finally")


def numbers(count):
    yield from range(1, count + 1)


async def fromHost():
    try:
        while True:
            yield await host.next()
    finally:
        log.append("finally")


def broken():
    yield from numbers(10)
    raise Fault("no more", "B-2")


def badItem():
    try:
        yield from numbers(10)
        yield lambda: 1
    finally:
        log.append("finally")


def adders(count):
    return (adder(amount) for amount in numbers(count))


async def sum(items):
    total = 0
    async for number in items:
        total += number
    return total


async def first(items):
    async for item in items:
        return item
    return None


def forward(items):
    return items


async def rest(items):
    await anext(items)
    return items


async def doubled(items):
    async for number in items:
        yield number * 2


def sumOnHost(count):
    return host.sum(numbers(count))


def itself():
    return by_reference(Itself())


async def drive(other):
    return [
        await other.apply(adder(1)["add"], 1),
        await other.sum(numbers(100)),
        await sum(await other.numbers(10)),
    ]


async def waitOnHost():
    log.append("started")
    for operation in ("wait", "echo"):
        try:
            await getattr(host, operation)(1)
            log.append("answered")
        except ComponentError as error:
            log.append(error.code)


async def gather(count):
    return await asyncio.gather(*(host.meet(index) for index in range(count)))


async def meet(value):
    return await host.meet(value)


def spin():
    while True:
        pass
