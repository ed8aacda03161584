"""Which header each column gets, where several may mean it. The cells and the other columns settle doubts."""

from collections.abc import Collection, Mapping, Sequence

from jointorder_excel.inputs.cells import cell_text, is_missing
from jointorder_excel.inputs.columns.column import IGNORE, NUMERIC, Column
from jointorder_excel.inputs.columns.headers import Meaning, Rank, Sureness
from jointorder_excel.inputs.columns.tiers import PRICE, tiers_among
from jointorder_excel.inputs.columns.vocabulary import header_words
from jointorder_excel.inputs.faults import quoted, some
from jointorder_excel.inputs.settings.declared import Settings
from jointorder_excel.inputs.tables.code_columns import Known, Rival, best_code, by_cells_alone, share_known
from jointorder_excel.inputs.tables.header import Header
from jointorder_excel.inputs.values import checks

FITS: dict[str, checks.Check] = {
    **dict.fromkeys(NUMERIC, checks.are_numbers),
    "date": checks.are_dates,
    "flag": checks.are_flags,
    "mark": checks.are_marks,
}


def choose(
    header: Header,
    meanings: Mapping[int, Sequence[Meaning]],
    closed: Collection[Column],
    settings: Settings,
    known: Known,
) -> None:
    """Give each column in turn the best of the headers that are left, and say what is in doubt."""
    _take_tiers(header, closed, settings)
    for column in header.kind.columns.values():
        offered = [
            Rival(place, meaning, header.sample(place))
            for place, own in meanings.items()
            for meaning in own
            if meaning.column is column and place not in header.read and place not in header.ignored
        ]
        if column.key == IGNORE.key:
            header.ignored.update(rival.place for rival in offered)
            continue
        rivals = sorted((each for each in offered if _fits(each, header)), key=lambda each: each.meaning.rank)
        is_known = (known or {}).get(column.key)
        if column.key == "item" and is_known and not any(share_known(each, is_known) for each in rivals):
            rivals += by_cells_alone(header, column, meanings, is_known)
        if not rivals or column in closed:
            continue
        if column.since > settings.format_version:
            _refuse_newer(header, rivals)
        elif column.merge:
            sure = [each for each in rivals if each.meaning.sureness <= Sureness.WORDS]
            for rival in sure or ([] if column.key in header.named else rivals[:1]):
                _take(header, rival)
        elif column.kind == "code":
            if best := best_code(header, rivals, meanings, is_known):
                _take(header, best)
        else:
            _take_one(header, _of_the_location(header, rivals) if column.counts else rivals)


def _take_tiers(header: Header, closed: Collection[Column], settings: Settings) -> None:
    """Give their meanings to the headers that make up price breaks together."""
    columns = header.kind.columns
    if PRICE not in columns or columns[PRICE] in closed:
        return
    free = {at: text for at, text in header.others.items() if at not in header.ignored}
    rivals = [
        Rival(at, Meaning(columns[tier.key], Rank(Sureness.WORDS), tier=tier), header.sample(at))
        for at, tier in tiers_among(free).items()
        if checks.are_numbers(header.sample(at))
    ]
    if rivals and columns[PRICE].since > settings.format_version:
        header.ignored.update(each.place for each in rivals)
        header.checks.append(
            f"The price breaks in {some([quoted(header.texts[each.place]) for each in rivals])} of "
            f"{header.sheet.name} are not used, as this workbook is older than such columns. "
            "To use them, put them with their items on a sheet of their own, and add the setting "
            "Price breaks with that sheet's name."
        )
    else:
        header.read |= {each.place: each.meaning for each in rivals}


def _fits(rival: Rival, header: Header) -> bool:
    """Under a sure header a cell that does not fit is a fault. Under another it shows that the guess is
    wrong.
    """
    column, (sureness, preference, _) = rival.meaning.column, rival.meaning.rank
    if column.counts and header.texts[rival.place].endswith("?") and checks.are_flags(rival.cells):
        return False  # such as "In stock?"
    is_usual = sureness is Sureness.ALIAS and not preference and column.since == 1 and column.kind != "flag"
    is_usual |= column.key == "item" and sureness <= Sureness.WORDS
    if (sureness is Sureness.NAME or is_usual) and not column.is_wary:
        return True
    fits = column.fits or FITS.get(column.kind)
    return not fits or fits(rival.cells)


def _refuse_newer(header: Header, rivals: Sequence[Rival]) -> None:
    for place, meaning, _ in rivals:
        if place not in header.ignored and meaning.column.key not in header.named:
            header.ignored.add(place)
            naming = header.renaming(place, meaning.column.name)
            header.checks.append(
                f"The column {quoted(header.texts[place])} of {header.sheet.name} is not used, "
                "as this workbook "
                f"is older than that name. To use it, set {naming}. Otherwise rename it."
            )


def _take(header: Header, rival: Rival) -> None:
    place, meaning, column = rival.place, rival.meaning, rival.meaning.column
    header.read[place] = meaning
    if meaning.refusal:
        remedy = f'Head the column "{column.header("week")}" or the like, with numbers to match.'
        header.faults.append(header.fault(place, meaning.refusal, remedy))
    elif meaning.unknown:
        problem = f'The column is read as {column.name}, and "{meaning.unknown}" is passed over.'
        header.checks.append(header.fault(place, problem, "Check that this is right."))


def _of_the_location(header: Header, rivals: Sequence[Rival]) -> Sequence[Rival]:
    """On a row for one location, "Location On Hand" is its stock, and "On Hand" that of the company."""
    own = [each for each in rivals if "location" in header_words(header.texts[each.place])]
    if not (own and "location" in header.positions):
        return rivals
    header.ignored.update(each.place for each in rivals if each not in own)
    return own


def _take_one(header: Header, rivals: Sequence[Rival]) -> None:
    """The best header. One as good whose cells differ stops the run, as the two may give different orders."""
    column, rank = rivals[0].meaning.column, rivals[0].meaning.rank
    tied = [each for each in rivals if each.meaning.rank == rank]
    best = max(tied, key=lambda each: len(checks.filled(each.cells)))
    differing = [each for each in rivals if not _agree(best, each)]
    if rank.sureness is Sureness.PARTIAL and len(rivals) > 1:
        return
    _take(header, best)
    for other in differing if column.key not in ("description", "other_code") else ():
        both = f"{quoted(header.texts[best.place])} in column {header.letter(best.place)}"
        naming = header.naming(f"{column.name}={header.reference(other.place, by_letter=True)}")
        is_alias = other.meaning.sureness <= Sureness.ALIAS and not other.meaning.rank.preference
        if other in tied and _must_be_settled(column, rank.sureness):
            problem = f"Both this column and {both} could be {column.name}."
            header.faults.append(header.fault(other.place, problem, f"Rename one, or choose with {naming}."))
        elif other in tied or (rank.sureness is Sureness.NAME and is_alias and column.kind in NUMERIC):
            problem = f"This column is not used, because {both} is {column.name}."
            header.checks.append(header.fault(other.place, problem, f"To use it, set {naming}."))
        else:
            continue
        header.ignored.add(other.place)


def _must_be_settled(column: Column, sureness: Sureness) -> bool:
    """A table was read before a newer column or a reading by words had a meaning, so those only raise a
    check.
    """
    is_aside = column.key in ("order_number", "promoted", "discount") or column.since > 1
    return not is_aside and sureness not in (Sureness.WORDS, Sureness.DOUBTFUL)


def _agree(first: Rival, second: Rival) -> bool:
    """Whether it makes no difference which is read. Names of places or groups need only pair off."""
    rows = zip(first.cells, second.cells, strict=True)
    pairs = {(cell_text(one), cell_text(other)) for one, other in rows if not is_missing(other)}
    if first.meaning.column.key in ("location", "category", "order_number"):
        return len(pairs) == len({one for one, _ in pairs}) == len({other for _, other in pairs})
    return not pairs or (first.meaning.unit == second.meaning.unit and all(a == b for a, b in pairs))
