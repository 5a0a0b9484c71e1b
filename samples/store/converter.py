from decimal import ROUND_HALF_UP, Decimal

# Made-up rates, for one euro.
RATES = {"EUR": Decimal(1), "USD": Decimal("1.10"), "GBP": Decimal("0.85")}


def from_euros(cents: int) -> dict[str, int]:
    return {code: int((cents * rate).to_integral_value(ROUND_HALF_UP)) for code, rate in RATES.items()}
