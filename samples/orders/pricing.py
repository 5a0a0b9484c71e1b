from decimal import Decimal

PRICES = {"pecorino": Decimal("18.50"), "pici": Decimal("3.10")}


def process(order):
    for line in order["lines"]:
        line["price"] = PRICES[line["sku"]] * line["count"]
    order["notes"].append(f"Pricing saw a {type(order).__name__}, and priced {len(order['lines'])} lines")
    return review.process(order)
