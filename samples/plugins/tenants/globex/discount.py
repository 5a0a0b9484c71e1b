from typing import Any


def apply(cart: dict[str, Any]) -> int:
    """Three for the price of two."""
    return sum(line["quantity"] // 3 * line["cents"] for line in cart["lines"])
