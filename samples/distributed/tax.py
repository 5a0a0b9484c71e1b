def due(cents: int) -> int:
    return cents * 22 // 100
