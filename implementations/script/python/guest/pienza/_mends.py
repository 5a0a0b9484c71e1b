"""Pyodide's advice and its ways out to a browser, neither of which holds here."""

from typing import Any


def mend_zoneinfo(common: Any) -> None:
    load = common.load_tzdata

    def load_tzdata(key: str) -> object:
        try:
            return load(key)
        except common.ZoneInfoNotFoundError:
            pass
        raise common.ZoneInfoNotFoundError(f"No time zone found with key {key}")

    common.load_tzdata = load_tzdata


def mend_webbrowser(webbrowser: Any) -> None:
    def open_page(url: str, new: int = 0, autoraise: bool = True) -> bool:
        """As on any machine that has no browser."""
        return False

    webbrowser.open = open_page
    webbrowser.GenericBrowser.open = staticmethod(open_page)
