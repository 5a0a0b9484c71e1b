def add(a, b):
    return a + b


def echo(value):
    return value


def drive(calls):
    total = 0
    for _ in range(calls):
        total = next.add(total, 1)
    return total


async def ask(value):
    return await next.add(value, 1)


def rows():
    for id in range(2**31 - 1):
        yield {"id": id, "name": "pici"}
