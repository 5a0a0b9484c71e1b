def add(a, b):
    return a + b


def echo(value):
    return value


def drive(calls):
    total = 0
    for _ in range(calls):
        total = next.add(total, 1)
    return total
