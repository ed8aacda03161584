"""Currencies as cells and headers name them: by sign, by ISO 4217 code, or by a usual short name."""

import re

_ISO_CODES = (
    "AED AFN ALL AMD ANG AOA ARS AUD AWG AZN BAM BBD BDT BGN BHD BIF BMD BND BOB BRL BSD BTN BWP BYN BZD "
    "CAD CDF CHF CLP CNY COP CRC CUC CUP CVE CZK DJF DKK DOP DZD EGP ERN ETB EUR FJD FKP GBP GEL GHS GIP "
    "GMD GNF GTQ GYD HKD HNL HRK HTG HUF IDR ILS INR IQD IRR ISK JMD JOD JPY KES KGS KHR KMF KPW KRW KWD "
    "KYD KZT LAK LBP LKR LRD LSL LYD MAD MDL MGA MKD MMK MNT MOP MRU MUR MVR MWK MXN MYR MZN NAD NGN NIO "
    "NOK NPR NZD OMR PAB PEN PGK PHP PKR PLN PYG QAR RON RSD RUB RWF SAR SBD SCR SDG SEK SGD SHP SLE SLL "
    "SOS SRD SSP STN SVC SYP SZL THB TJS TMT TND TOP TRY TTD TWD TZS UAH UGX USD UYU UZS VED VES VND VUV "
    "WST XAF XCD XCG XOF XPF YER ZAR ZMW ZWG ZWL"
).split()
# Other codes count only in capitals, as many of them are words too. These count however they are written.
NAMES = frozenset(
    "usd eur gbp chf jpy cny rmb inr cad aud nzd sek nok dkk pln czk huf ron brl mxn zar sgd hkd krw try "
    "rub aed euro euros dollar dollars kr fr sfr rs zł zl kč kc ft".split()
)
_WORDS_IN_HEADERS = ("ALL", "KGS", "TOP", "CUP", "PEN")  # there they are more often words than currencies
_SIGNS = "$¢£¤¥฿\u20a0-\u20bf"
_CODE_OF = {"€": "EUR", "£": "GBP", "₹": "INR", "EURO": "EUR", "EUROS": "EUR", "RMB": "CNY", "US$": "USD"}
_SHARED_SIGNS = {"$": "USD CAD AUD NZD SGD HKD MXN", "¥": "JPY CNY"}


def _whole_word(choices: str) -> str:
    return rf"(?<![^\W\d])(?:{choices})(?![^\W\d])"


CURRENCY = re.compile(
    rf"(?i:us|[racs]|au|ca|nz|hk)?\$|[{_SIGNS}]|"
    + _whole_word(rf"(?i:{'|'.join(sorted(NAMES))})|{'|'.join(_ISO_CODES)}")
    + r"\.?"
)
_IN_HEADER = re.compile(
    "[$£¥€₹]|"
    + _whole_word("|".join(["LCY", *(code for code in _ISO_CODES if code not in _WORDS_IN_HEADERS)]))
)


def with_one_code(header: str) -> str:
    """The header with "usd" for any currency, as all that matters there is that it names money."""
    return _IN_HEADER.sub(" usd ", header)


def named_in_header(header: str) -> str | None:
    found = _IN_HEADER.search(header)
    return found[0] if found and found[0] != "LCY" else None


def are_one(name: str, other: str) -> bool:
    return bool(name and other) and len(distinct_currencies({name, other})) == 1


def distinct_currencies(names: set[str]) -> list[str]:
    """Each currency once, however it is written. A sign that many share is the one whose code is there."""
    codes = {_CODE_OF.get(text := name.strip(" .").upper(), text): name.strip() for name in sorted(names)}
    return [name for code, name in codes.items() if not codes.keys() & _SHARED_SIGNS.get(code, "").split()]
