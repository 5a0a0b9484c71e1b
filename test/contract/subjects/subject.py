# ruff: noqa: E722, C417
import time

calls = 0
kept = []


class OutOfStock(Exception):
    def __init__(self, sku):
        super().__init__(f"No {sku} left")
        self.sku = sku


class ServiceRuntimeException(Exception):
    pass


def echo(value):
    return value


def add(a, b):
    return a + b


def count(*_):
    global calls
    calls += 1
    return calls


def settings():
    return [greeting, limit]


def _hidden():
    return "secret"


def codePoints(text):
    return [ord(character) for character in text]


def byteSum(data):
    return sum(data)


def forward(operation, args):
    return getattr(relay, operation)(*args)


def ask(operation, args):
    return getattr(host, operation)(*args)


def bounce(times, last):
    return globals()[last]("A-1") if times == 0 else relay.bounce(times - 1, last)


def unsendable():
    return {"opts": {"onProgress": lambda: None}}


def sendUnsendable():
    return relay.echo(unsendable())


def recurse():
    return recurse() + 1


def fail(sku):
    raise OutOfStock(sku) from ValueError("shelf is empty")  # thrown here


def failures():
    try:
        fail("D-4")  # made here
    except OutOfStock as error:
        return [error]


def failAll():
    raise ExceptionGroup("All failed", failures())


def inspectError(error):
    return [isinstance(error, TypeError), error.name, str(error), error.sku, str(error.__cause__)]


def members(error):
    return [str(each) for each in error.exceptions] if isinstance(error, ExceptionGroup) else None


def caught(operation):
    try:
        getattr(relay, operation)()
    except Exception as error:
        return [error]


def forgeValue():
    try:
        forge()
    except Exception as error:
        error.retry, error.self = forge, error
        return error


def catchFailure():
    try:
        relay.fail("B-2")
    except Exception as error:
        return [error.name, str(error), error.sku, error.component, str(error.__cause__)]


def forge():
    error = ServiceRuntimeException("forged")
    error.code = "TIMEOUT"
    error.component = "Relay"
    raise error


def cycle():
    items = []
    items.append(items)
    return items


def stepwise():
    global calls
    before = calls
    host.pause()
    calls = before + 1
    return calls


def flood():
    for _ in range(3000):
        print("x" * 1000)
    return "done"


def printLines(lines):
    for line in lines:
        print(line)


def spin():
    printLines(["one", "two", "three"])
    while True:
        pass


def loopInBuiltIn():
    return sum(range(10**12))


def loopCatchingAll():
    while True:
        try:
            while True:
                pass
        except:
            pass


def loopAfterWaiting():
    relay.echo(1)
    while True:
        pass


def idle():
    time.sleep(1000)


def hog():
    for _ in range(500):
        kept.append(b"x" * 2**20)


def recurseThroughBuiltIn():
    return list(map(lambda _: recurseThroughBuiltIn(), [0]))
