"""The properties by name: the built-in ones, and the user's own."""

from collections.abc import Iterable, Sequence

from dyntest.properties.contract import CONTRACT
from dyntest.properties.named_checker import named_checkers
from dyntest.properties.quality import MATCHES_RIVAL, QUALITY, SCALE_INVARIANT
from dyntest.properties.trial import WITNESSES, Checker, Property, name_of_checker
from dyntest.support.errors import InputError, did_you_mean, warn_unused
from dyntest.usercode.names import Name, stored_name
from dyntest.usercode.optimizer import resolve

BUILTIN_PROPERTIES = {prop.name: prop for prop in (*CONTRACT, *QUALITY)}
_GROUPS = ("contract", "quality")

PropertySource = str | Checker


def own_properties(sources: Iterable[PropertySource]) -> list[Property]:
    """From functions of a trial, `file.py:function` or `module:function`. Each takes its function's name."""
    sources = list(sources)
    names = [(source, _parsed(source)) for source in sources if not callable(source)]
    named = named_checkers(dict(names))
    return [_own_property(source, source if callable(source) else named[source]) for source in sources]


def _parsed(source: str) -> Name:
    if not (isinstance(source, str) and ":" in source):
        raise InputError(
            f"{source!r:.80} is not a property of your own. Write file.py:function, or pick a built-in one with --only."
        )
    named = resolve(source)
    if named.settings:
        warn_unused(f"Setting {', '.join(named.settings)} in {source}", "a property takes no settings")
    assert isinstance(named.source, Name)
    return named.source


def _own_property(source: PropertySource, check: Checker) -> Property:
    name = name_of_checker(check)
    if name in _GROUPS or name in BUILTIN_PROPERTIES.keys() - {SCALE_INVARIANT.name}:  # which came after users' own
        raise InputError(f"The property {name} has the name of a built-in one. Rename its function.")
    is_quality = getattr(check, "is_quality", False)
    return Property(name, check, is_quality, WITNESSES if is_quality else (), source=stored_name(source))


def names_in(texts: Iterable[str]) -> set[str]:
    """Of properties or probes, however they were typed."""
    return {name.strip().lower().replace("_", "-") for text in texts for name in text.split(",")}


def chosen_properties(only: Sequence[str], own: Iterable[PropertySource], has_rival: bool) -> list[Property]:
    """Those that `only` names, or else all that apply."""
    users: dict[str, Property] = {}
    for prop in own_properties(own):
        if users.setdefault(prop.name, prop).check is not prop.check:
            raise InputError(f"Two properties are called {prop.name}. Rename one of the functions.")
    known = BUILTIN_PROPERTIES | users
    names = names_in(only) or set(_GROUPS)
    for name in sorted(names - {*known, *_GROUPS}):
        raise InputError(f"--only {name} is not a property. {did_you_mean(name, [*known, *_GROUPS])}")
    if not has_rival:
        if MATCHES_RIVAL.name in names:
            raise InputError(f"--only {MATCHES_RIVAL.name} needs a rival. Name one with --against.")
        del known[MATCHES_RIVAL.name]
    chosen = [prop for prop in known.values() if names & {prop.name, _GROUPS[prop.is_quality]}]
    for prop in known.values():
        if prop not in chosen and (prop is MATCHES_RIVAL or prop.name not in BUILTIN_PROPERTIES):
            warn_unused("--against" if prop is MATCHES_RIVAL else "--property", f"--only leaves out {prop.name}")
    return chosen
