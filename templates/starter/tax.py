def due(cents: int) -> int:
    # percent is a property, set in Shop.composite.
    return (cents * percent + 50) // 100
